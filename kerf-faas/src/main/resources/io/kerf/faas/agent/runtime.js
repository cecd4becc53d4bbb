// Serves OpenWhisk's /init and /run for one Node.js action, over the socket on descriptor 3.
'use strict';
(() => {
  const http = require('http');
  const net = require('net');
  const vm = require('vm');

  const CHANNEL = 3;
  const END_OF_ACTIVATION = 'XXX_THE_END_OF_A_WHISK_ACTIVATION_XXX\n';
  // Taken now, since an action may put in a write of its own that never calls back.
  const WRITES = [process.stdout, process.stderr].map((stream) => stream.write.bind(stream));
  let action;

  // The entries of a zip file that the controller has checked, by its central directory (PKWARE's APPNOTE, 4.3).
  function* entriesOf(zip) {
    const IN_ZIP64 = 0xffffffff;
    const long = (at) => Number(zip.readBigUInt64LE(at));
    const end = zip.lastIndexOf('PK\x05\x06', -22);
    let at = zip.readUInt32LE(end + 16);
    if (at === IN_ZIP64) {
      at = long(long(end - 12) + 48);
    }
    while (zip.readUInt32LE(at) === 0x02014b50) {
      const [nameLength, extraLength, commentLength] = [28, 30, 32].map((field) => zip.readUInt16LE(at + field));
      const extra = at + 46 + nameLength;
      let wide = extra;
      while (wide < extra + extraLength && zip.readUInt16LE(wide) !== 1) {
        wide += 4 + zip.readUInt16LE(wide + 2);
      }
      const [, packed, header] = [24, 20, 42]
        .map((field) => zip.readUInt32LE(at + field))
        .map((value) => (value === IN_ZIP64 ? long((wide += 8) - 4) : value));
      const start = header + 30 + zip.readUInt16LE(header + 26) + zip.readUInt16LE(header + 28);
      const bytes = zip.subarray(start, start + packed);
      yield {
        name: zip.toString('utf8', at + 46, extra).replaceAll('\\', '/'),
        mode: zip.readUInt16LE(at + 40) & 0o100 ? 0o755 : 0o644,
        content: zip.readUInt16LE(at + 10) === 0 ? bytes : require('zlib').inflateRawSync(bytes),
      };
      at = extra + extraLength + commentLength;
    }
  }

  async function loadZip({ main, code }) {
    const fs = require('fs');
    const path = require('path');
    const folder = path.join(process.env.TMPDIR, 'action');
    for (const { name, mode, content } of entriesOf(Buffer.from(code, 'base64'))) {
      const file = path.join(folder, name);
      if (!name.endsWith('/')) {
        fs.mkdirSync(path.dirname(file), { recursive: true });
        fs.writeFileSync(file, content, { mode });
      } else {
        fs.mkdirSync(file, { recursive: true });
      }
    }
    process.chdir(folder);
    const isModule = fs.existsSync('index.mjs') && !fs.existsSync('index.js');
    const first = isModule ? path.join(folder, 'index.mjs') : require.resolve(`${folder}/`);
    let exported;
    try {
      exported = require(first);
    } catch (error) {
      if (!['ERR_REQUIRE_ESM', 'ERR_REQUIRE_ASYNC_MODULE'].includes(error?.code)) {
        throw error;
      }
      exported = await import(require('url').pathToFileURL(first));
    }
    return exported?.[main] ?? globalThis[main];
  }

  function loadSource({ name, main, code }) {
    const module = { exports: {} };
    const source = `${code}\n;return typeof ${main} === 'function' ? ${main} : undefined;`;
    const body = vm.compileFunction(source, ['require', 'module', 'exports'], {
      filename: `${name}.js`,
      importModuleDynamically: vm.constants?.USE_MAIN_CONTEXT_DEFAULT_LOADER,
    });
    return body(require, module, module.exports) ?? module.exports[main];
  }

  async function load(value) {
    const found = value.binary ? await loadZip(value) : loadSource(value);
    if (typeof found !== 'function') {
      throw new Error(`the action defines no function ${value.main}(args)`);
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
      action = await load(JSON.parse(body).value);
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
    // Node.js queues what a full pipe will not take, and that would turn up in the next call's output.
    for (const write of WRITES) {
      await new Promise((written) => write(END_OF_ACTIVATION, written));
    }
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
