import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { blockUsers, unblockUsers } from '@/server/store/blacklist/change-blocks';
import { findLogGaps } from '@/server/store/click-log/coverage';
import { getRules } from '@/server/store/control';
import { getRuleTotals } from '@/server/store/monitor/batches';
import { verify } from '@/server/verify/verify';
import { readTables } from '@/tests/pipeline/tables';
import { runOutside } from '@/tests/store/run-outside';
import { click, count, ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';
import { ALL_DAYS } from './read-log';

test.each(ENGINES)('a store of 1.0.0 on %s knows what its log lacks, and owes no click twice', async (engine) => {
  const env = testEnv(engine);
  const dump = join(import.meta.dirname, '../fixtures/stores/1.0.0', engine === 'sqlite' ? 'sqlite.sql' : 'mysql.sql');
  await runOutside(env, readFileSync(dump, 'utf8'));
  const runtime = await openRuntime(env);
  const { store } = runtime;
  expect(await store.read(getRules)).toMatchObject({ dailyCap: 3, hourlyCap: null, filterRobots: false });
  expect([...(await store.read(getRuleTotals)).values()].reduce((sum, clicks) => sum + clicks)).toBe(2);

  const oldCommit = `INSERT INTO batches (seq, token, committed_at, instance, source, counted, filtered, rejected, duration_ms)
    VALUES (99, 't', 0, 'an instance of 1.0.0', 'http', 1, 0, 0, 0)`;
  await expect(runOutside(env, oldCommit)).rejects.toThrow('token');

  const onDay = (date) => click({ time: Date.parse(`${date}T12:00:00+08:00`), user: 'bot', ad: '7' });
  await store.change((db) => unblockUsers(db, ['bot'], 'admin'));
  expect(await count(runtime, ['2024-03-02', '2024-03-03'].map(onDay))).toMatchObject({ counted: 2 });
  await store.change((db) => blockUsers(db, [{ userId: 'bot', reason: 'manual' }], 'admin'));

  const { owed, top } = await readTables(store);
  expect(owed).toMatchObject({ '2024-03-02|7': 4, '2024-03-03|7': 1 });
  expect(top).toMatchObject({ '2024-03-02|Ontario|7': 3, '2024-03-02|Jiangsu|7': 2 });
  expect(await store.read((db) => findLogGaps(db, ALL_DAYS))).toEqual([
    { day: 19_783, clicks: 1, beforeLog: 1, pruned: 0 },
    { day: 19_784, clicks: 9, beforeLog: 8, pruned: 0 },
  ]);
  expect(await verify(store)).toMatchObject({ agrees: true, complete: false });
});
