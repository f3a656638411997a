import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { StoreUnavailable } from '@/server/errors';
import { getTotals } from '@/server/store/batch/batch-log';
import { click, count, openRuntime, testEnv } from '@/tests/support/runtime';

/** A runtime whose next COMMIT after `cutNext` loses its connection, before or after the server gets it. */
async function behindProxy() {
  const env = testEnv('mysql');
  const target = new URL(env.DATABASE_URL);
  let cut = null;
  const proxy = createServer((client) => {
    const server = connect(Number(target.port), target.hostname);
    for (const [from, to] of [
      [client, server],
      [server, client],
    ])
      from.on('error', () => {}).on('close', () => to.end());
    server.pipe(client);
    client.on('data', (data) => {
      const when = data.toString('latin1').endsWith('\x03COMMIT') && cut;
      if (when !== 'before') server.write(data);
      if (!when) return;
      cut = null;
      server.unpipe(client).resume();
      client.destroy();
    });
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  const url = Object.assign(new URL(target), { hostname: '127.0.0.1', port: proxy.address().port });
  const runtime = await openRuntime({ ...env, DATABASE_URL: url.href });
  await count(runtime, [click()]);
  return { runtime, cutNext: (when) => (cut = when), wasCut: () => cut === null };
}

test('a batch whose COMMIT took effect but was not answered is reported as committed, once', async () => {
  const { runtime, cutNext, wasCut } = await behindProxy();
  cutNext('after');
  expect(await count(runtime, [click(), click()])).toMatchObject({ counted: 2 });
  expect(wasCut()).toBe(true);
  expect((await runtime.store.read(getTotals)).counted).toBe(3);
});

test('a batch whose COMMIT never arrived is not acknowledged, and the next one goes through', async () => {
  const { runtime, cutNext } = await behindProxy();
  cutNext('before');
  await expect(count(runtime, [click(), click()])).rejects.toThrow(StoreUnavailable);
  await count(runtime, [click()]);
  expect((await runtime.store.read(getTotals)).counted).toBe(2);
});
