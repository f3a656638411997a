import { expect, test } from 'vitest';
import { getTotals } from '@/server/store/batch/batch-log';
import { raw } from '@/server/store/session';
import { ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';

test.each(ENGINES)('closing a store on %s never leaves part of a transaction', async (engine) => {
  const env = testEnv(engine);
  const { store } = await openRuntime(env);
  let closing;
  const writing = store.write(async (db) => {
    await db.run(raw('UPDATE totals SET counted = 1'));
    const second = db.run(raw('UPDATE totals SET filtered = 1'));
    closing = store.close();
    await second;
    await db.run(raw('UPDATE totals SET rejected = 1'));
  });
  await writing;
  await closing;
  const { store: other } = await openRuntime(env);
  expect(await other.read(getTotals)).toMatchObject({ counted: 1, filtered: 1, rejected: 1 });
});
