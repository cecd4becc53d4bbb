// openwhisk-client.js ENDPOINT USER:KEY: uses a new platform through OpenWhisk's own client, as the tenant ada.
'use strict';
const { deepEqual, equal, match, rejects } = require('assert/strict');
const fs = require('fs');
const [apihost, key] = process.argv.slice(2);
const openwhisk = require('openwhisk');
const { actions, activations, namespaces } = openwhisk({ apihost, api_key: key });

const call = (name, params = {}) => actions.invoke({ name, params, blocking: true, result: true });
const names = (list) => list.map((each) => each.name);

async function ended(id) {
  for (;;) {
    try {
      return await activations.get(id);
    } catch (error) {
      equal(error.statusCode, 404);
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
  }
}

async function createAndUpdate() {
  const action = 'let calls = 0; function main(args) { return { ...args, calls: ++calls }; }';
  const made = await actions.create({ name: 'my echo', action, params: { a: 1, b: [2] }, annotations: { x: 1 } });
  deepEqual([made.namespace, made.name, made.version, made.exec.binary], ['ada', 'my echo', '0.0.1', false]);
  await rejects(actions.create({ name: 'my echo', action }), { statusCode: 409 });
  deepEqual(await call('my echo', { b: 'é' }), { a: 1, b: 'é', calls: 1 });

  await actions.update({ name: 'my echo', params: { c: 3 }, annotations: { final: true } });
  deepEqual(await call('/ada/my echo'), { c: 3, calls: 2 }, 'new parameters keep the sandbox');
  await rejects(call('my echo', { c: 4 }), { statusCode: 400, message: /'c' is final/ });
  await actions.update({ name: 'my echo', limits: { memory: 300 } });
  const got = await actions.get('my echo');
  deepEqual([got.version, got.exec.code, got.limits.memory, got.limits.timeout], ['0.0.3', action, 300, 60000]);
  deepEqual(got.parameters, [{ key: 'c', value: 3 }]);
  deepEqual(got.annotations, [{ key: 'x', value: 1 }, { key: 'final', value: true }]);
  equal((await actions.get({ name: 'my echo', code: false })).exec.code, undefined);

  await actions.update({ name: 'my echo', kind: 'python:3', exec: { main: 'go' }, action: 'def go(a): return {"py": a}' });
  deepEqual(await call('my echo'), { py: { c: 3 } });
  await rejects(actions.update({ name: 'new', params: {} }), { statusCode: 400, message: /exec.code/ });
  await rejects(actions.create({ name: 'new', sequence: ['/ada/my echo'] }), { statusCode: 400, message: /sequence/ });
  await rejects(actions.create({ name: 'package/new', action }), { statusCode: 400, message: /packages are not/ });
}

async function zips() {
  for (const kind of ['python', 'nodejs']) {
    const zip = fs.readFileSync(`${kind}.zip`);
    await actions.create({ name: kind, kind: `${kind}:default`, action: zip });
    deepEqual(await call(kind, { n: 21 }), { n: 42 });
    const { exec } = await actions.get(kind);
    deepEqual([exec.binary, exec.code], [true, zip.toString('base64')]);
  }
}

async function activationsAndLogs() {
  const gate = `${process.cwd()}/gate`;
  await actions.create({ name: 'slow', kind: 'python:3', action: `import os, time
def main(args):
    while not os.path.exists(args.get("gate", "/")): time.sleep(0.01)
    print("one\\ntwo")
    return args["result"] or {"id": os.environ["__OW_ACTIVATION_ID"]}` });
  const accepted = await actions.invoke({ name: 'slow', params: { gate, result: null } });
  deepEqual(Object.keys(accepted), ['activationId']);
  const id = accepted.activationId;
  await rejects(activations.get(id), { statusCode: 404 });
  fs.writeFileSync(gate, '');
  const record = await ended(id);
  deepEqual([record.name, record.subject, record.statusCode, record.response.result], ['slow', 'ada', 0, { id }]);
  deepEqual(await activations.logs(id), { logs: ['one', 'two'] });
  deepEqual(await activations.result(id), { success: true, status: 'success', statusCode: 0, result: { id } });

  for (const [params, status, message] of [
    [{ result: { error: 'mine' } }, 'application error', /mine/], [{}, 'action developer error', /KeyError/],
  ]) {
    const failure = await call('slow', params).catch((error) => error);
    deepEqual([failure.statusCode, failure.error.response.status], [502, status]);
    match(failure.message, message);
  }
  deepEqual((await activations.list({ name: 'slow' })).map((each) => each.statusCode), [2, 1, 0]);
  deepEqual(await activations.list({ name: 'slow', skip: 2, limit: 1, docs: true }), [record]);
  deepEqual(await activations.list({ name: 'my echo', count: true }), { activations: 3 });
  deepEqual(await activations.list({ since: record.start + 3600_000 }), []);
  deepEqual(await activations.list({ upto: record.start - 3600_000 }), []);
  await rejects(activations.list({ limit: 201 }), { statusCode: 400 });
}

async function listAndDelete() {
  const all = names(await actions.list());
  deepEqual([...all].sort(), ['my echo', 'nodejs', 'python', 'slow']);
  deepEqual(names(await actions.list({ skip: 1, limit: 2 })), all.slice(1, 3));
  deepEqual(await actions.list({ count: true }), { actions: 4 });
  deepEqual(await namespaces.list(), ['ada']);
  deepEqual(names(await actions.delete(all)), all);
  deepEqual(await namespaces.get(), { actions: [], packages: [], triggers: [], rules: [] });
  for (const attempt of [() => actions.get('slow'), () => actions.invoke('slow'), () => actions.delete('slow')]) {
    await rejects(attempt, { statusCode: 404 });
  }
  await rejects(actions.list({ namespace: 'kerf' }), { statusCode: 403 });
  await rejects(openwhisk({ apihost, api_key: `${key}0` }).actions.list(), { statusCode: 401 });
}

createAndUpdate().then(zips).then(activationsAndLogs).then(listAndDelete).then(() => console.log('all held'));
