// look.js URL USER:KEY SCREENSHOT: opens a page over Chromium's DevTools pipe, and prints what is on it as JSON.
'use strict';
const { spawn } = require('child_process');
const fs = require('fs');
const [url, auth, screenshot] = process.argv.slice(2);
const [username, password] = auth.split(':');

const browser = spawn('chromium', [
  '--headless', '--no-sandbox', '--disable-gpu', '--disable-dev-shm-usage', '--no-first-run', '--no-proxy-server',
  '--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-extensions',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', `--user-data-dir=${process.cwd()}/profile`,
  '--window-size=1100,900', '--remote-debugging-pipe', 'about:blank',
], { stdio: ['ignore', 'ignore', 'ignore', 'pipe', 'pipe'], env: { PATH: process.env.PATH, HOME: process.cwd() } });
process.on('exit', () => browser.kill());
setTimeout(() => { throw new Error('Chromium took too long'); }, 150_000).unref();

const waiting = new Map();
const requests = new Set();
const problems = [];
let [lastId, challenges, unread, sessionId] = [0, 0, '', undefined];
const next = (key) => new Promise((resolve) => waiting.set(key, resolve));

function send(method, params) {
  browser.stdio[3].write(`${JSON.stringify({ id: ++lastId, method, params, sessionId })}\0`);
  return next(lastId);
}

const handlers = {
  'Fetch.requestPaused': ({ requestId }) => send('Fetch.continueRequest', { requestId }),
  'Fetch.authRequired': ({ requestId }) => send('Fetch.continueWithAuth', {
    requestId, authChallengeResponse: { response: challenges++ ? 'CancelAuth' : 'ProvideCredentials', username, password },
  }),
  'Network.requestWillBeSent': ({ request }) => request.url.startsWith('data:') || requests.add(request.url),
  'Log.entryAdded': ({ entry }) => problems.push(entry.text),
};

browser.stdio[4].setEncoding('utf8').on('data', (text) => {
  const messages = (unread + text).split('\0');
  unread = messages.pop();
  for (const { id, method, params, result, error } of messages.map((each) => JSON.parse(each))) {
    if (error) problems.push(error.message);
    handlers[method]?.(params);
    waiting.get(id ?? method)?.(result);
  }
});

// Runs in the page. A state counts as drawn if it has a colour, and its upper and lower edges part somewhere.
function inspect() {
  const isDrawn = (area) => getComputedStyle(area).fill !== 'rgb(0, 0, 0)'
    && [...area.points].some((point, i, all) => point.y < all.at(-1 - i).y && i < all.length / 2);
  return {
    title: document.title,
    text: document.body.innerText,
    tags: [...new Set([...document.querySelectorAll('*')].map((element) => element.localName))],
    drawn: [...document.querySelectorAll('#memory polygon')].filter(isDrawn).map((area) => area.classList[0]),
    tooWide: document.documentElement.scrollWidth > innerWidth,
    height: document.documentElement.scrollHeight,
  };
}

(async () => {
  const { targetId } = await send('Target.createTarget', { url: 'about:blank' });
  ({ sessionId } = await send('Target.attachToTarget', { targetId, flatten: true }));
  await Promise.all(['Page', 'Network', 'Log'].map((domain) => send(`${domain}.enable`)));
  await send('Fetch.enable', { handleAuthRequests: true });
  await Promise.all([next('Page.loadEventFired'), send('Page.navigate', { url })]);
  await send('Page.stopLoading'); // The page would refresh itself.
  const page = (await send('Runtime.evaluate', { expression: `(${inspect})()`, returnByValue: true })).result.value;
  if (page.tooWide) problems.push('the page is wider than the window');
  const clip = { x: 0, y: 0, width: 1100, height: page.height, scale: 1 };
  const { data } = await send('Page.captureScreenshot', { clip, captureBeyondViewport: true });
  fs.writeFileSync(screenshot, data, 'base64');
  console.log(JSON.stringify({ ...page, challenges, requests: [...requests], problems }));
  sessionId = undefined;
  send('Browser.close');
})();
