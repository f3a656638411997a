import { once } from 'node:events';
import http from 'node:http';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished } from 'vitest';
import { createRuntime } from '@/server/runtime';
import { startServer } from '@/server/server';
import { parseSettings } from '@/server/settings';
import { ADMIN_TOKEN } from '@/tests/support/store';

export const LANDING = 'https://shop.example/tea';

/** A server in this process that may start while its database is down, and that a test may stop. */
export async function openLinks(env) {
  const runtime = await createRuntime(parseSettings({ TRUSTED_PROXIES: '127.0.0.1', ...env, LOG_LEVEL: 'silent' }));
  const server = await startServer(runtime, { pages: false });
  const agent = new http.Agent({ keepAlive: true, maxSockets: 8 });
  let stopping;
  const stop = () => (stopping ??= (agent.destroy(), server.stop().then(() => runtime.store.close())));
  onTestFinished(stop);

  const call = (path, init = {}) =>
    fetch(server.url + path, { ...init, headers: { Authorization: `Bearer ${ADMIN_TOKEN}` } });
  const api = async (path) => (await call(`/api/v1/${path}`)).json();
  const list = (adId, landingUrl = LANDING) =>
    call(`/api/v1/ads/${encodeURIComponent(adId)}`, { method: 'PUT', body: JSON.stringify({ landingUrl }) });

  /** A redirect is read, and never followed. */
  async function visit(path, headers = {}, method = 'GET') {
    const [response] = await once(http.request(server.url + path, { method, headers, agent }).end(), 'response');
    const body = Buffer.concat(await response.toArray());
    const { location, 'set-cookie': [setCookie] = [] } = response.headers;
    const clickId = location && new URL(location).searchParams.get('click_id');
    const cookie = setCookie?.split(';')[0];
    return { status: response.statusCode, headers: response.headers, body, location, clickId, cookie };
  }

  const metric = async (name) => {
    const lines = (await (await call('/metrics')).text()).split('\n');
    return Number(lines.find((line) => line.startsWith(`${name} `)).split(' ')[1]);
  };
  /** The totals, once all that was held has been stored. */
  async function settled() {
    for (const event of ['click', 'impression'])
      await expect.poll(() => metric(`adpulse_link_held{event="${event}"}`), { timeout: 30_000 }).toBe(0);
    return api('status');
  }
  const logged = async () => (await api('click-log?limit=1000')).rows;
  return { url: server.url, runtime, stop, call, api, list, visit, metric, settled, logged };
}

export const from = (address, headers = {}) => ({ 'X-Forwarded-For': address, ...headers });
export const times = (count, work) => Promise.all(Array.from({ length: count }, (_, index) => work(index)));

/** A loopback proxy to the test's database. `state` is `up`, `down` or `hanging`. */
export async function behindSwitch(env) {
  const target = new URL(env.DATABASE_URL);
  const sockets = new Set();
  const cutAll = () => sockets.forEach((socket) => socket.destroy());
  const database = {
    env,
    state: 'up',
    /** The next batch's COMMIT takes effect, and the database is down before it can answer. */
    losesCommit: false,
    set(state) {
      database.state = state;
      if (state !== 'hanging') cutAll();
    },
  };
  const proxy = createServer((client) => {
    if (database.state === 'down') return client.destroy();
    const server = connect(Number(target.port), target.hostname);
    const cut = () => [client, server].forEach((socket) => socket.destroy());
    for (const socket of [client, server]) sockets.add(socket.setNoDelay().on('error', cut).on('close', cut));
    server.pipe(client);
    let isBatch = false;
    client.on('data', (bytes) => {
      if (database.state === 'hanging') return;
      isBatch ||= database.losesCommit && bytes.includes('INSERT INTO batches');
      if (isBatch && bytes.toString('latin1').endsWith('\x03COMMIT')) {
        database.losesCommit = false;
        server
          .unpipe(client)
          .once('data', () => database.set('down'))
          .resume();
      }
      server.write(bytes);
    });
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void (proxy.close(), cutAll()));
  database.env = { ...env, DATABASE_URL: Object.assign(new URL(target), { port: proxy.address().port }).href };
  return database;
}
