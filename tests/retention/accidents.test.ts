import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/days';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { RetentionClock } from '@/server/retention/clock';
import { Pruner } from '@/server/retention/pruner';
import { getClickLogStatus } from '@/server/store/click-log/coverage';
import { raw } from '@/server/store/session';
import { runCli, spawnServer } from '@/tests/support/process';
import { click, count, ENGINES, openRuntime, scratchFolder, testEnv } from '@/tests/support/runtime';

const query = ({ store }, text) => store.read((db) => db.rows(raw(text)));
/** The clicks in the log, and the per-user counters. */
async function kept(runtime) {
  const [{ clicks }] = await query(runtime, 'SELECT COALESCE(SUM(entries), 0) AS clicks FROM click_log');
  return [clicks, (await query(runtime, 'SELECT 1 FROM user_ad_days')).length];
}

/** The process's own time, and its monotonic timer, which the test moves separately. */
function fakeClocks() {
  const [ahead, realDate, realTimer] = [{ date: 0, timer: 0 }, Date.now, performance.now.bind(performance)];
  const spies = [
    vi.spyOn(Date, 'now').mockImplementation(() => realDate() + ahead.date),
    vi.spyOn(performance, 'now').mockImplementation(() => realTimer() + ahead.timer),
  ];
  onTestFinished(() => spies.forEach((spy) => spy.mockRestore()));
  return ahead;
}

/** The part of a server that prunes. */
async function openInstance(env) {
  const runtime = await openRuntime(env);
  const clock = new RetentionClock(runtime);
  return { runtime, clock, prune: async () => new Pruner(runtime).prune((await clock.tick()).trusted) };
}

function importLine(env) {
  const file = join(scratchFolder(), 'clicks.log');
  writeFileSync(file, `${Date.now()} Jiangsu Nanjing from-a-file a1\n`);
  return runCli(['import', file], env);
}

describe.each(ENGINES)('retention on %s', (engine) => {
  it('deletes nothing for an instance whose clock is 40 days ahead, whether it is the first or starts later', async () => {
    const env = testEnv(engine);
    const [first, later] = [await openInstance(env), await openInstance(env)];
    await count(first.runtime, [click()]);
    const ahead = fakeClocks();
    ahead.date = 40 * DAY_MS;
    for (const instance of [first, first, later, later]) {
      await instance.prune();
      ahead.timer += MINUTE_MS;
    }
    expect(await kept(first.runtime)).toEqual([1, 1]);
  });

  it('keeps a day that an instance wrote with a clock 40 days behind', async () => {
    const { runtime, prune } = await openInstance(testEnv(engine));
    await prune();
    const yesterday = click({ time: Date.now() - DAY_MS });
    const ahead = fakeClocks();
    ahead.date = -40 * DAY_MS;
    await count(runtime, [yesterday]);
    await prune();
    ahead.date = 0;
    await prune();
    expect(await kept(runtime)).toEqual([1, 1]);
  });

  it('catches up after a long stop, no faster with two instances than with one', async () => {
    const env = testEnv(engine, { RETENTION_CLICK_DAYS: '1', RETENTION_COUNTER_DAYS: '1' });
    const instances = [await openInstance(env), await openInstance(env)];
    const [{ runtime, prune }] = instances;
    await count(runtime, [click({ time: Date.now() - 20 * DAY_MS })]);
    // The store was last used 10 days ago, when its only day had half an hour left.
    const stoppedAt = Date.now() - 10 * DAY_MS;
    await runtime.store.write(async (db) => {
      await db.run(raw(`UPDATE batches SET committed_at = ${stoppedAt}`));
      for (const table of ['days', 'click_log'])
        await db.run(raw(`UPDATE ${table} SET written_at = ${stoppedAt - DAY_MS + HOUR_MS / 2}`));
    });
    const ahead = fakeClocks();
    async function runFor(minutes) {
      for (let tick = 0; tick < 2 * minutes; tick++) {
        ahead.timer += 30_000;
        for (const { clock } of instances) await clock.tick();
      }
      await prune();
      return kept(runtime);
    }
    expect([await runFor(0), await runFor(2), await runFor(2)]).toEqual([
      [1, 1],
      [1, 1],
      [0, 0],
    ]);
  });

  it('keeps what a server is set to keep, until it has been gone for an hour', async () => {
    const env = testEnv(engine, { INSTANCE_ROLE: 'pipeline' });
    const server = await spawnServer(env);
    onTestFinished(() => server.stop('SIGKILL'));
    const short = { ...env, RETENTION_CLICK_DAYS: '0', RETENTION_COUNTER_DAYS: '1' };
    const { runtime, clock, prune } = await openInstance(short);
    await expect.poll(() => query(runtime, 'SELECT 1 FROM retention_settings')).not.toEqual([]);
    await count(runtime, [click()]);
    expect((await importLine(short)).code).toBe(0);
    await new FoldRunner(runtime.store).fold();
    await new Pruner(runtime).prune(Date.now() + 5 * DAY_MS);
    expect(await kept(runtime)).toEqual([2, 2]);

    await server.stop('SIGKILL');
    const letPass = (ms) =>
      runtime.store.write((db) => db.run(raw(`UPDATE retention_settings SET seen_at = seen_at - ${ms}`)));
    await letPass(50 * MINUTE_MS);
    await clock.tick();
    await prune();
    expect(await kept(runtime)).toEqual([2, 2]);
    await letPass(11 * MINUTE_MS);
    await prune();
    expect(await kept(runtime)).toEqual([0, 2]);
  });

  it('stops a pruning when a server that keeps more starts', async () => {
    const env = testEnv(engine);
    const [short, long] = [await openRuntime({ ...env, RETENTION_COUNTER_DAYS: '1' }), await openInstance(env)];
    await count(short, [click()]);
    const change = short.store.change.bind(short.store);
    // The pruner marks a day just before it deletes the day's rows.
    short.store.change = (work) => long.clock.tick().then(() => change(work));
    await expect(new Pruner(short).prune(Date.now() + 5 * DAY_MS)).rejects.toThrow('keeps data for longer');
    expect(await kept(short)).toEqual([1, 1]);
  });
});

it("does not let one server outrun the others' settings when the database comes back", async () => {
  const env = testEnv();
  const [long, short] = [await openInstance(env), await openInstance({ ...env, RETENTION_CLICK_DAYS: '0' })];
  await count(long.runtime, [click()]);
  for (const { prune } of [long, short]) await prune();
  Object.assign(fakeClocks(), { date: 3 * HOUR_MS, timer: 3 * HOUR_MS });
  await short.prune();
  expect(await kept(long.runtime)).toEqual([1, 1]);
});

it.each([
  ['30', 1],
  ['0', 0],
])('an import folds at its exit, and RETENTION_CLICK_DAYS=%s leaves %i in the log', async (days, clicks) => {
  const env = testEnv('sqlite', { RETENTION_CLICK_DAYS: days });
  await importLine(env);
  const runtime = await openRuntime(env);
  expect((await runtime.store.read((db) => getClickLogStatus(db, Date.now()))).unfolded).toBe(0);
  expect(await kept(runtime)).toEqual([clicks, 1]);
});
