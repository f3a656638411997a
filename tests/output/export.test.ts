import { mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DAY_MS } from '@/lib/days';
import { Engine } from '@/server/duckdb/engine';
import { literal } from '@/server/duckdb/literals';
import { forgetUser } from '@/server/forget/forget';
import { exportClicks } from '@/server/output/export/export';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { blockUsers } from '@/server/store/blacklist/change-blocks';
import { pruneLogDay } from '@/server/store/click-log/prune-rows';
import { openBilling } from '@/tests/billing/support';
import { correct, query } from '@/tests/corrections/support';
import { runCli } from '@/tests/support/process';
import { count, MAIN_ENGINES, openRuntime, openServer, scratchFolder, testEnv } from '@/tests/support/runtime';
import { clicksNamed, NOON } from './support';

const [FIRST, SECOND] = ['2024-03-20', '2024-03-21'];

async function read(folder, columns = '*') {
  const engine = await Engine.open({ scratch: scratchFolder(), memoryMb: 256, threads: 1 });
  const files = literal(join(folder, '*/*.parquet'));
  const table = `read_parquet(${files}, hive_partitioning = true, hive_types_autocast = false)`;
  const rows = await engine.rows(
    `SELECT ${columns} FROM (SELECT * REPLACE (epoch_ms(time) AS time) FROM ${table} ORDER BY time)`,
  );
  engine.close();
  return rows;
}

test.each(MAIN_ENGINES)('an export has every click, and rewrites only the days that changed, on %s', async (engine) => {
  const { runtime, env, store, setTerms, admin } = await openBilling(engine);
  const folder = join(scratchFolder(), "it's new");
  await setTerms('a1', FIRST, { advertiser: 'Acme' });
  await setTerms('a1', SECOND, { advertiser: 'Bolt' });
  const details = { ip: '192.0.2.7', userAgent: 'Firefox', channel: '抖音', time: NOON + 123 };
  await count(runtime, clicksNamed('a', 1, details));
  for (let n = 0; n < 9; n++) await count(runtime, clicksNamed(`b${n}-`, 1, { time: NOON + DAY_MS + n }));

  expect(await runCli(['export', folder], env)).toMatchObject({
    code: 0,
    stdout: 'Wrote 2 days, and found 0 unchanged.\n',
  });
  const rows = await read(folder);
  expect(rows[0]).toEqual({
    ...{ dt: FIRST, time: NOON + 123, province: 'Jiangsu', city: 'Nanjing', user_id: 'a-user-0', ad_id: 'a1' },
    ...{ ip: '192.0.2.7', verdict: 'counted', user_agent: 'Firefox', click_id: 'a0', channel: '抖音', device: null },
    ...{ campaign: null, slot: null, source: 'simulator', ad_name: null, advertiser: 'Acme', billable: true },
  });
  expect(rows.slice(1)).toMatchObject(Array(9).fill({ dt: SECOND, advertiser: 'Bolt', billable: true }));
  const [logged] = (await admin.get(`/api/v1/click-log?from=${FIRST}&to=${FIRST}`)).rows;
  const fields = Object.keys(logged).map((name) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`));
  expect(Object.keys(rows[0])).toEqual([...fields, 'advertiser', 'billable', 'dt']);

  const inodes = () => [FIRST, SECOND].map((date) => statSync(join(folder, `dt=${date}`, 'clicks.parquet')).ino);
  const written = async () => (await exportClicks(runtime, folder)).written;
  const before = inodes();
  await new FoldRunner(store).fold();
  await new FoldRunner(store).mergeSmallRows();
  expect(await query(runtime, 'SELECT id FROM click_log')).toHaveLength(2);
  expect([await written(), inodes()]).toEqual([[], before]);

  await store.change((db) => blockUsers(db, [{ userId: 'a-user-0', reason: 'manual' }], 'tester'));
  expect(await written()).toEqual([FIRST]);
  await correct(runtime, 'void', { from: SECOND, to: SECOND, userIds: ['b0--user-0'] });
  expect(await written()).toEqual([SECOND]);
  await setTerms('a1', SECOND, { advertiser: 'Core' });
  expect(await written()).toEqual([SECOND]);
  rmSync(join(folder, `dt=${FIRST}`), { recursive: true });
  expect(await written()).toEqual([FIRST]);
  expect((await read(folder, 'verdict, billable, advertiser')).slice(0, 3).map(Object.values)).toEqual([
    ['counted', false, 'Acme'],
    ['voided', false, 'Core'],
    ['counted', true, 'Core'],
  ]);
  expect(readdirSync(folder).sort()).toEqual(['_adpulse.json', `dt=${FIRST}`, `dt=${SECOND}`]);
});

test('a pruned day keeps its file and still gets erasures, and a day with no clicks left is removed', async () => {
  const env = testEnv();
  const runtime = await openRuntime(env);
  const { store } = runtime;
  const [folder, file] = [scratchFolder(), join(scratchFolder(), 'clicks.log')];
  const person = { user: '张三', ip: '192.0.2.7', userAgent: 'Firefox' };
  await count(runtime, [...clicksNamed('old', 1, person), ...clicksNamed('other', 1, { time: NOON + 5 })]);
  await count(runtime, clicksNamed('new', 1, { ...person, time: NOON + DAY_MS }));
  writeFileSync(file, `${NOON + 2 * DAY_MS} Hubei Wuhan imported a1\n`);
  await runCli(['import', file], env);
  expect((await exportClicks(runtime, folder)).written).toHaveLength(3);

  await runCli(['import', file, '--undo'], env);
  await store.write((db) => pruneLogDay(db, store.calendar.dayOf(NOON), Date.now() + 1000));
  expect(await exportClicks(runtime, folder)).toMatchObject({ kept: [FIRST], written: [], removed: ['2024-03-22'] });
  await forgetUser(runtime, '张三', 'tester');
  expect((await exportClicks(runtime, folder)).written).toEqual([FIRST, SECOND]);
  const erased = { user_id: expect.stringMatching(/^forgotten-/), ip: null, user_agent: null, click_id: null };
  expect(await read(folder)).toMatchObject([
    { ...erased, dt: FIRST, time: NOON, billable: true },
    { user_id: 'other-user-0', click_id: 'other0' },
    { ...erased, dt: SECOND },
  ]);
  expect((await exportClicks(runtime, folder)).written).toEqual([]);

  const { stdout, stderr } = await runCli(['export', scratchFolder(), '--format', 'json'], env);
  expect(JSON.parse(stdout)).toMatchObject({ written: [SECOND], incomplete: [FIRST] });
  expect(stderr).toContain(`no file: ${FIRST}`);
});

test('a server exports by itself, and a folder with days of another store is refused', async () => {
  const folder = scratchFolder();
  const env = testEnv('sqlite', { EXPORT_FOLDER: folder });
  await count(await openRuntime(env), clicksNamed('a', 2));
  await openServer(env);
  await expect.poll(() => read(folder, 'click_id')).toEqual([{ click_id: 'a0' }, { click_id: 'a1' }]);

  const [other, foreign] = [await openRuntime(), scratchFolder()];
  mkdirSync(join(foreign, `dt=${FIRST}`));
  for (const path of [folder, foreign]) await expect(exportClicks(other, path)).rejects.toThrow('name an empty folder');
  await expect(exportClicks(other, join(folder, '_adpulse.json'))).rejects.toThrow('Cannot export to');
});
