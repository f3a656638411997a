import { once } from 'node:events';
import { connect as dial, createServer } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { click, count, openRuntime, openServer, testEnv } from '@/tests/support/runtime';
import { connect } from './watching';

/** A way to the database, on loopback, that can be cut. */
async function openRelay(databaseUrl) {
  const url = new URL(databaseUrl);
  const target = { host: url.hostname, port: Number(url.port) };
  const sockets = new Set();
  const server = createServer((client) => {
    const database = dial(target);
    for (const socket of [client, database]) sockets.add(socket.on('error', () => {}));
    client.pipe(database).pipe(client);
  });
  const mend = (port = Number(url.port)) => once(server.listen(port, '127.0.0.1'), 'listening');
  function cut() {
    server.close();
    for (const socket of sockets) socket.destroy();
  }
  await mend(0);
  onTestFinished(cut);
  url.host = `127.0.0.1:${server.address().port}`;
  return { url: url.href, cut, mend };
}

it('tells every watcher that the database is down, and catches up when it is back', async () => {
  const env = testEnv('mysql');
  const relay = await openRelay(env.DATABASE_URL);
  const { url } = await openServer({ ...env, DATABASE_URL: relay.url });
  const { watch } = connect(url);
  const early = watch('overview', { range: '7d' });
  await expect.poll(() => early.data?.totals.counted).toBe(0);

  relay.cut();
  const down = { code: 'store_unavailable', retrying: true, message: expect.stringContaining('is not available') };
  await expect.poll(() => early.problem).toMatchObject(down);
  const late = watch('regions', { range: '7d' });
  await expect.poll(() => late.problem).toMatchObject(down);

  await count(await openRuntime(env), [click()]);
  await relay.mend();
  for (const seen of [early, late])
    await expect.poll(() => [seen.problem, seen.data?.totals.counted]).toEqual([undefined, 1]);
});
