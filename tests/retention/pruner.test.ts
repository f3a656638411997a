import { describe, expect, it, vi } from 'vitest';
import { DAY_MS, HOUR_MS } from '@/lib/days';
import { defaultRules } from '@/lib/rules';
import { Pruner } from '@/server/retention/pruner';
import { raiseAlerts } from '@/server/store/alerts/alerts';
import { getTotals } from '@/server/store/batch/batch-log';
import { saveRules } from '@/server/store/control';
import { raw } from '@/server/store/session';
import { click, count, ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';

const OLD = Date.parse('2018-11-26T04:00:00Z');
const COUNTERS = ['user_ad_days', 'ip_users', 'last_clicks'];
const MINUTES = ['minutes', 'ad_minutes', 'province_minutes'];
const KEPT = [
  'days',
  'city_ad_days',
  'province_ad_days',
  'city_days',
  'ad_days',
  'ad_rule_days',
  'blocks',
  'audit_log',
];

const query = ({ store }, text) => store.read((db) => db.rows(raw(text)));
const sizes = (runtime, tables) =>
  Promise.all(tables.map(async (table) => (await query(runtime, `SELECT COUNT(*) AS n FROM ${table}`))[0].n));
const flags = async (runtime) =>
  (await query(runtime, 'SELECT counters_pruned AS c, minutes_pruned AS m FROM days ORDER BY day')).map(({ c, m }) => [
    !!c,
    !!m,
  ]);
const inDays = (days) => Date.now() + days * DAY_MS;

/** Ten users over ten minutes. */
const traffic = (start) =>
  Array.from({ length: 10 }, (_, n) => click({ time: start + n * 60_000, user: `u${n}`, ip: `10.0.0.${n}` }));

describe.each(ENGINES)('retention on %s', (engine) => {
  async function filled(settings = {}) {
    const runtime = await openRuntime(testEnv(engine, settings));
    await runtime.store.change((db) => saveRules(db, { ...defaultRules(2), repeatSeconds: 1, usersPerIp: 5 }));
    await count(runtime, traffic(OLD));
    return { runtime, pruner: new Pruner(runtime, 3) };
  }

  it('ages a day from when it was written, prunes each detail at its own age, and keeps the totals', async () => {
    const { runtime, pruner } = await filled();
    await count(
      runtime,
      [1, 2].map((n) => click({ time: OLD + n * 5000, user: 'u0', ip: '10.0.0.0' })),
    );
    await runtime.pipeline.foldCommitted();
    const kept = () => Promise.all(KEPT.map((table) => query(runtime, `SELECT * FROM ${table}`)));
    const [, ...before] = await kept();
    expect(before.map((rows) => rows.length)).not.toContain(0);

    await pruner.prune(inDays(29));
    expect(await sizes(runtime, [...COUNTERS, ...MINUTES])).toEqual([10, 10, 10, 10, 10, 10]);
    expect(await flags(runtime)).toEqual([[false, false]]);
    await pruner.prune(inDays(32));
    expect(await sizes(runtime, [...COUNTERS, ...MINUTES])).toEqual([0, 0, 0, 10, 10, 10]);
    expect(await flags(runtime)).toEqual([[true, false]]);
    await pruner.prune(inDays(91));
    expect(await sizes(runtime, MINUTES)).toEqual([0, 0, 0]);
    expect(await flags(runtime)).toEqual([[true, true]]);
    expect((await kept()).slice(1)).toEqual(before);
    expect(await query(runtime, 'SELECT counted, owed FROM ad_days')).toEqual([{ counted: 11, owed: 2 }]);
  });

  it('leaves the next day alone, and the last clicks that are fresh', async () => {
    const { runtime, pruner } = await filled({ RETENTION_COUNTER_DAYS: '1', RETENTION_MINUTE_DAYS: '1' });
    await count(runtime, traffic(Date.parse('2018-11-26T15:55:00Z')));
    await runtime.store.write(async (db) => {
      await db.run(raw(`UPDATE days SET written_at = 1 WHERE date = '2018-11-26'`));
      await db.run(raw(`UPDATE last_clicks SET written_at = 1 WHERE user_id IN ('u0', 'u3', 'u4', 'u9')`));
    });
    await pruner.prune(Date.now());
    expect(await sizes(runtime, [...COUNTERS, ...MINUTES])).toEqual([5, 5, 6, 5, 5, 5]);
    expect(await flags(runtime)).toEqual([
      [true, true],
      [false, false],
    ]);
  });

  it('marks a day before its first row goes, stops when it is written again, and finishes when it is old again', async () => {
    const { runtime, pruner } = await filled();
    await runtime.store.write((db) => db.run(raw('UPDATE days SET written_at = 1')));
    const write = runtime.store.write.bind(runtime.store);
    const spy = vi.spyOn(runtime.store, 'write').mockImplementation(async (work) => {
      const result = await write(work);
      if ((await sizes(runtime, ['user_ad_days']))[0] === 10) return result;
      spy.mockRestore();
      expect((await flags(runtime))[0][0]).toBe(true);
      await count(runtime, [click({ time: OLD, user: 'zz-late' })]);
      return result;
    });
    await pruner.prune(Date.now());
    expect(await sizes(runtime, ['user_ad_days', 'minutes'])).toEqual([10 - 3 + 1, 10]);
    await pruner.prune(inDays(31));
    expect(await sizes(runtime, ['user_ad_days', 'ip_users'])).toEqual([0, 0]);

    await count(runtime, [click({ time: OLD, user: 'later' })]);
    await pruner.prune(inDays(1));
    expect(await sizes(runtime, ['user_ad_days'])).toEqual([1]);
    expect(await flags(runtime)).toEqual([[true, false]]);
    await pruner.prune(inDays(31));
    expect(await sizes(runtime, ['user_ad_days'])).toEqual([0]);
  });

  it('bounds the logs, and always keeps the newest batch', async () => {
    const runtime = await openRuntime(testEnv(engine, { RETENTION_REJECTIONS: '4' }));
    const pruner = new Pruner(runtime, 3);
    for (let n = 0; n < 5; n++) {
      const rejections = [0, 1, 2].map((at) => ({
        source: 'http',
        position: `${n}.${at}`,
        text: '?',
        reason: 'x',
        detail: '',
      }));
      await runtime.pipeline.submit({
        source: 'http',
        clicks: [click({ ad: `a${n}` })],
        rejections,
        receipt: { key: `k${n}`, bodyHash: 'h' },
      });
    }
    await runtime.store.write((db) => raiseAlerts(db, [{ kind: 'no_clicks', minutes: 1 }], Date.now(), 0));
    const logs = ['ad_ticks', 'batches', 'receipts', 'alerts'];
    const after = async (ms) => pruner.prune(Date.now() + ms).then(() => sizes(runtime, logs));

    expect(await after(0)).toEqual([5, 5, 5, 1]);
    const rejections = await query(runtime, 'SELECT position AS at FROM rejections ORDER BY id');
    expect(rejections.map(({ at }) => at)).toEqual(['3.2', '4.0', '4.1', '4.2']);
    expect(await after(23 * HOUR_MS)).toEqual([0, 5, 5, 1]);
    expect(await after(6.9 * DAY_MS)).toEqual([0, 1, 5, 1]);
    expect(await query(runtime, 'SELECT seq FROM batches')).toEqual([{ seq: 5 }]);
    expect(await after(7.1 * DAY_MS)).toEqual([0, 1, 0, 1]);
    expect((await after(91 * DAY_MS)).at(-1)).toBe(0);
    expect(await runtime.store.read(getTotals)).toMatchObject({ counted: 5, rejected: 15 });
  });

  it('finds nothing more to do once it is done, even after a restart or beside another instance', async () => {
    const { runtime, pruner } = await filled();
    await Promise.all([pruner.prune(inDays(100)), new Pruner(runtime, 3).prune(inDays(100))]);
    expect(await sizes(runtime, [...COUNTERS, ...MINUTES])).toEqual([0, 0, 0, 0, 0, 0]);
    const { seq } = await runtime.store.read(getTotals);
    const write = vi.spyOn(runtime.store, 'write');
    await new Pruner(runtime).prune(inDays(101));
    // One probe of an index for each of the four logs, and one for the cases.
    expect(write).toHaveBeenCalledTimes(5);
    expect(await runtime.store.read(getTotals)).toMatchObject({ seq });
  });
});
