import { expect, it, onTestFinished, vi } from 'vitest';
import { StoreUnavailable } from '@/server/errors';
import { tableResponse } from '@/server/export/table-response';
import { startServer } from '@/server/server';
import { openRuntime } from '@/tests/support/runtime';

const MANY = Array(5000).fill({ id: 'a' });

async function serveRows(rows) {
  const runtime = await openRuntime();
  const handle = async () => tableResponse('rows', 'csv', { columns: [{ key: 'id' }], rows, lang: 'en' });
  const endpoints = [{ method: 'GET', path: '/api/v1/rows', access: 'reports', handle }];
  const { url, stop } = await startServer(runtime, { pages: false, extraFeatures: [{ endpoints }] });
  onTestFinished(stop);
  return { response: await fetch(`${url}/api/v1/rows`), warned: vi.spyOn(runtime.log, 'warn') };
}

it('cuts a download whose rows fail, and logs one sentence', async () => {
  const printed = vi.spyOn(console, 'error');
  let fail;
  const failure = new Promise((_, reject) => (fail = reject));
  // The rows may come to it only after it has failed.
  failure.catch(() => {});
  const { response, warned } = await serveRows(
    (async function* () {
      yield* MANY;
      await failure;
    })(),
  );
  fail(new StoreUnavailable('The database went away.'));
  await expect(response.text()).rejects.toThrow();
  expect(warned.mock.calls).toEqual([['A download was cut short: The database went away.']]);
  expect(printed).not.toHaveBeenCalled();
});

it('stops reading rows, and logs nothing, when the client leaves', async () => {
  let closed = false;
  const { response, warned } = await serveRows(
    (async function* () {
      try {
        for (;;) yield* await new Promise((resolve) => setImmediate(resolve, MANY));
      } finally {
        closed = true;
      }
    })(),
  );
  await response.body.cancel();
  await expect.poll(() => closed).toBe(true);
  expect(warned).not.toHaveBeenCalled();
});
