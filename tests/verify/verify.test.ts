import { describe, expect, test } from 'vitest';
import { DAY_MS, parseDay } from '@/lib/days';
import { keepSums } from '@/server/dashboard/keep-sums';
import { ImpressionCounts } from '@/server/pipeline/impression-counts';
import { Pruner } from '@/server/retention/pruner';
import { raw } from '@/server/store/session';
import { verify } from '@/server/verify/verify';
import { runCli } from '../support/process';
import { click, count, ENGINES, MAIN_ENGINES, openRuntime, testEnv } from '../support/runtime';

const DATE = '2024-03-20';
const DAY = parseDay(DATE);
const NOON = Date.parse(`${DATE}T12:00:00+08:00`);

/** A past day that is folded and packed, a folded click of now, and one more in the tail. */
async function filledStore(engine, settings = {}) {
  const env = testEnv(engine, { DAILY_CLICK_CAP: '2', ...settings });
  const runtime = await openRuntime(env);
  const impressions = new ImpressionCounts();
  impressions.add(click({ time: NOON, channel: 'feed', slot: 'top' }), 7);
  const clicks = ['u1', 'u1', 'u1', 'u1', '用户'].map((user, index) => click({ time: NOON + index, user }));
  await runtime.pipeline.submit({ source: 'simulator', clicks, rejections: [], impressions });
  await count(runtime, [click({ user: 'u2', channel: 'feed', slot: 'top' })]);
  await runtime.pipeline.foldCommitted();
  await keepSums(runtime.store, { minClicks: 1, share: 1, now: Date.now() + 120_000 });
  await count(runtime, [click({ user: 'u3' })]);
  const run = (statement) => runtime.store.write((db) => db.run(raw(statement)));
  return { env, runtime, store: runtime.store, run };
}

const BOTH = ['counted', 'filtered'];
const COLUMNS = {
  days: BOTH,
  minutes: BOTH,
  ad_minutes: BOTH,
  city_ad_days: BOTH,
  user_ad_days: ['counted', 'spent'],
  impression_days: ['impressions'],
  province_ad_days: BOTH,
  ad_ticks: BOTH,
  ad_rule_days: ['filtered'],
  city_days: BOTH,
  province_minutes: BOTH,
  ad_days: [...BOTH, 'owed'],
  channel_ad_days: BOTH,
  slot_ad_days: BOTH,
  slot_impression_days: ['impressions'],
  rule_totals: ['filtered'],
  totals: [...BOTH, 'impressions', 'blocked_for_good'],
};

describe.each(ENGINES)('verify on %s', (engine) => {
  test('passes a sound store, and names a changed number in each table', async () => {
    const { store, run } = await filledStore(engine);
    expect(await verify(store)).toMatchObject({ agrees: true, complete: true, days: 2, clicks: 7, impressions: 7 });
    for (const [table, columns] of Object.entries(COLUMNS)) {
      const change = (sign) => columns.map((column, index) => `${column} = ${column} ${sign} ${index + 1}`).join(', ');
      await run(`UPDATE ${table} SET ${change('+')}`);
      const { agrees, differences } = await verify(store);
      const named = differences.filter((difference) => difference.table === table);
      expect(agrees, table).toBe(false);
      expect(new Set(named.map(({ column, stored, expected }) => `${column} ${stored - expected}`)), table).toEqual(
        new Set(columns.map((column, index) => `${column} ${index + 1}`)),
      );
      await run(`UPDATE ${table} SET ${change('-')}`);
    }
  });
});

describe.each(MAIN_ENGINES)('verify on %s', (engine) => {
  test('finds a click that moved to another user, and a row on a day that has no clicks', async () => {
    const { store, run } = await filledStore(engine);
    await run(`UPDATE user_ad_days SET user_id = 'other' WHERE user_id = '用户'`);
    await run(`INSERT INTO city_days (day, city_id, counted, filtered) VALUES (${DAY - 30}, 1, 4, 0)`);
    const counted = (await verify(store)).differences.filter(({ column }) => column === 'counted');
    expect(counted.map(({ table, key, stored, expected }) => [table, key, stored, expected])).toEqual([
      ['city_days', { day: '2024-02-19', city: 'Nanjing' }, 4, 0],
      ['user_ad_days', { day: DATE, user: 'other', ad: 'a1' }, 1, 0],
      ['user_ad_days', { day: DATE, user: '用户', ad: 'a1' }, 0, 1],
    ]);
    expect((await verify(store, { from: DAY + 1 })).agrees).toBe(true);
  });

  test('reads a table of several pages, and passes while clicks are counted and folded', async () => {
    const runtime = await openRuntime(testEnv(engine));
    const many = Array.from({ length: 21_000 }, (_, n) => click({ time: NOON, user: `u${n % 7001}`, ad: `a${n % 3}` }));
    await count(runtime, many);
    let isChecking = true;
    const checking = verify(runtime.store).finally(() => (isChecking = false));
    while (isChecking) {
      await count(runtime, many.slice(0, 50));
      await runtime.pipeline.foldCommitted();
    }
    expect(await checking).toMatchObject({ agrees: true, complete: true });
  });
});

test('a packed copy that differs from its rows is named', async () => {
  const { store, run } = await filledStore('sqlite');
  await run(`UPDATE packed_sums SET entries = 0 WHERE table_name = 'city_ad_days'`);
  const key = { day: DATE, city: 'Nanjing', ad: 'a1' };
  const wrong = { table: 'packed_sums.city_ad_days', key, column: 'counted', stored: 0, expected: 3 };
  expect((await verify(store)).differences).toContainEqual(wrong);
});

test('a lost row of the log is named', async () => {
  const { store, run } = await filledStore('sqlite');
  await run(`DELETE FROM click_log WHERE day = ${DAY}`);
  const { differences } = await verify(store);
  expect(differences[0]).toEqual({ table: 'click_log', key: { day: DATE }, column: 'clicks', stored: 0, expected: 5 });
  expect(differences).toContainEqual(expect.objectContaining({ table: 'impression_days', stored: 7, expected: 0 }));
});

test.each([`facts = x'0100'`, 'verdicts = details', 'entries = entries + 1', 'last_time = 0', `source = 'other'`])(
  'a row of the log with %s is damaged, and its day is not passed',
  async (damage) => {
    const { store, run } = await filledStore('sqlite');
    await run(`UPDATE click_log SET ${damage} WHERE kind = 'clicks'`);
    const { agrees, damaged, unchecked } = await verify(store);
    expect([agrees, damaged.length]).toEqual([false, 3]);
    expect(unchecked[0]).toMatchObject({ date: DATE, reason: 'log_damaged' });
  },
);

test.each([
  ['RETENTION_CLICK_DAYS', 'log_pruned', 'days'],
  ['RETENTION_COUNTER_DAYS', 'counters_pruned', 'user_ad_days'],
  ['RETENTION_MINUTE_DAYS', 'minutes_pruned', 'ad_minutes'],
])('a day past %s is named as not checked', async (setting, reason, table) => {
  const { runtime } = await filledStore('sqlite', { [setting]: '2' });
  await new Pruner(runtime).prune(Date.now() + 3 * DAY_MS);
  expect(await verify(runtime.store, { to: DAY })).toMatchObject({
    agrees: true,
    complete: false,
    unchecked: [{ date: DATE, reason, tables: expect.arrayContaining([table]) }],
  });
});

test('the command says what it could not check and what differs, and its exit code follows', async () => {
  const { env, run } = await filledStore('sqlite');
  await run(`DELETE FROM click_log WHERE day = ${DAY} AND kind = 'clicks'`);
  await run(`INSERT INTO click_log_gaps VALUES (${DAY}, 5, 0, 0)`);
  const partial = await runCli(['verify'], env);
  expect([partial.code, partial.stdout]).toEqual([0, expect.stringContaining(`Not checked on ${DATE}, because some`)]);
  const strict = await runCli(['verify', '--strict', '--format', 'json'], env);
  expect([strict.code, JSON.parse(strict.stdout).complete]).toEqual([2, false]);
  await run('UPDATE totals SET counted = 9');
  const wrong = await runCli(['verify'], env);
  expect([wrong.code, wrong.stdout]).toEqual([1, expect.stringContaining('totals.counted is 9 and should be 5.')]);
});
