// Serves OpenWhisk's /init and /run for one Node.js action, over the socket on descriptor 3.
'use strict';
(() => {
  const http = require('http');
  const net = require('net');
  const vm = require('vm');

  const CHANNEL = 3;
  const END_OF_ACTIVATION = 'XXX_THE_END_OF_A_WHISK_ACTIVATION_XXX\n';
  let action;

  function load({ name, main, code }) {
    const module = { exports: {} };
    const source = `${code}\n;return typeof ${main} === 'function' ? ${main} : undefined;`;
    const body = vm.compileFunction(source, ['require', 'module', 'exports'], { filename: `${name}.js` });
    const found = body(require, module, module.exports) ?? module.exports[main];
    if (typeof found !== 'function') {
      throw new Error(`the action defines no function ${main}(args)`);
    }
    return found;
  }

  async function run({ value, ...context }) {
    for (const [name, setting] of Object.entries(context)) {
      process.env[`__OW_${name.toUpperCase()}`] = String(setting);
    }
    const result = (await action(value)) ?? {};
    if (typeof result !== 'object' || Array.isArray(result)) {
      throw new TypeError(`the action returned ${Array.isArray(result) ? 'an array' : typeof result}, not an object`);
    }
    return result;
  }

  async function answer(path, body) {
    if (path === '/init' && !action) {
      action = load(JSON.parse(body).value);
      return { ok: true };
    }
    if (path === '/run' && action) {
      return run(JSON.parse(body));
    }
    throw new Error('/init must come first, and only once');
  }

  function describe(error) {
    const isPlain = error !== null && typeof error === 'object' && !(error instanceof Error);
    return isPlain ? require('util').inspect(error.error ?? error) : String(error);
  }

  async function respond(path, body, response) {
    let reply;
    try {
      reply = JSON.stringify(await answer(path, body));
    } catch (error) {
      console.error(error);
      response.statusCode = 502;
      reply = JSON.stringify({ error: describe(error) });
    }
    process.stdout.write(END_OF_ACTIVATION);
    process.stderr.write(END_OF_ACTIVATION);
    response.end(reply);
  }

  const server = http.createServer((request, response) => {
    const chunks = [];
    request.on('data', (chunk) => chunks.push(chunk));
    request.on('end', () => respond(request.url, Buffer.concat(chunks).toString(), response));
  });
  // The one connection lasts as long as the sandbox, which may lie folded for any time.
  server.keepAliveTimeout = server.headersTimeout = server.requestTimeout = 0;
  const channel = new net.Socket({ fd: CHANNEL, readable: true, writable: true });
  channel.on('close', () => process.exit(0));
  server.emit('connection', channel);
})();
