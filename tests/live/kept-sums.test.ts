import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { EVERYTHING } from '@/lib/access';
import { Report } from '@/server/dashboard/report';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { raw } from '@/server/store/session';
import { KeptSums } from '@/server/store/sums/kept-sums';
import { correct } from '@/tests/corrections/support';
import { click, count, MAIN_ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';

const TIME = Date.parse('2024-03-03T04:00:00Z');
const DATE = '2024-03-03';

/** `load` gives the day's totals as a live view would. Its clock stands still. */
async function openView(engine, settings = {}) {
  const runtime = await openRuntime(testEnv(engine, settings));
  const { store } = runtime;
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  const keptSums = new KeptSums();
  const request = { scope: EVERYTHING, filter: { from: DATE, to: DATE }, now: TIME };
  async function load() {
    const { data } = await store.read((db) =>
      keptSums.load(db, () =>
        Report.in(db, store.calendar, request).sum({ measures: ['counted', 'filtered', 'owed'] }),
      ),
    );
    return data[0];
  }
  const send = (...users) =>
    count(
      runtime,
      users.map((user) => click({ user, time: TIME })),
    );
  return { runtime, load, send, foldRunner: new FoldRunner(store) };
}

describe.each(MAIN_ENGINES)('on %s', (engine) => {
  test('a view adds new batches to its last sums, and reads the tables again after five seconds', async () => {
    const { runtime, load, send, foldRunner } = await openView(engine);
    await send('a');
    await foldRunner.fold();
    expect(await load()).toMatchObject({ counted: 1 });
    for (const table of ['days', 'ad_days'])
      await runtime.store.write((db) => db.run(raw(`UPDATE ${table} SET counted = counted + 100`)));
    await send('b');
    await send('c', 'd');
    expect(await load()).toMatchObject({ counted: 4 });
    vi.advanceTimersByTime(5001);
    await send('e');
    expect(await load()).toMatchObject({ counted: 105 });
  });

  test('what a block makes owed shows with the batch that blocks', async () => {
    const { load, send } = await openView(engine, { DAILY_CLICK_CAP: '2' });
    await send('a', 'a', 'b');
    expect(await load()).toMatchObject({ counted: 3, filtered: 0, owed: 0 });
    await send('a');
    expect(await load()).toMatchObject({ counted: 3, filtered: 1, owed: 2 });
  });

  test('a correction between two batches shows at once', async () => {
    const { runtime, load, send } = await openView(engine);
    await send('a', 'b');
    await load();
    await correct(runtime, 'void', { to: DATE });
    await send('c');
    expect(await load()).toMatchObject({ counted: 1, filtered: 2 });
  });

  test.for([
    ['merged into an earlier row', {}],
    ['pruned', { RETENTION_CLICK_DAYS: '0' }],
  ])('batches whose rows of the log were %s are not left out', async ([, settings]) => {
    const { load, send, foldRunner } = await openView(engine, settings);
    await send('first');
    await load();
    for (let user = 0; user < 10; user++) await send(`u${user}`);
    await foldRunner.fold();
    await foldRunner.mergeSmallRows();
    await send('last');
    expect(await load()).toMatchObject({ counted: 12 });
  });
});
