import { expect, it } from 'vitest';
import { EVERYTHING } from '@/lib/access';
import { dashboardViews } from '@/server/dashboard/views';
import { saveSnapshot } from '@/server/store/kafka/snapshots';
import { recordLag } from '@/server/store/monitor/lag-history';
import { count, openRuntime } from '@/tests/support/runtime';
import { at, setClock, times } from './dashboard';

const NOW = '2024-03-20T12:00:00+08:00';

/** With no server, which would take lag samples of its own. */
async function openStatus() {
  setClock(NOW);
  const runtime = await openRuntime();
  const { store } = runtime;
  const view = dashboardViews({ store }).find(({ name }) => name === 'status');
  function see(endOffset, problem = null) {
    const partitions = [{ topic: 't', partition: 0, topicId: 'id', startOffset: 0, endOffset, owner: 'here' }];
    return store.write((db) => saveSnapshot(db, 'here', { topics: [], partitions, problem }));
  }
  return { runtime, store, see, status: () => store.read((db) => view.load(db, {}, EVERYTHING)) };
}

it('offers the latest day with clicks, passing over one that is ahead of the clock', async () => {
  const { runtime, status } = await openStatus();
  const empty = { hasClicksToday: false, latestDay: null, behind: null, problem: null };
  expect(await status()).toEqual({ timeZone: 'Asia/Shanghai', today: '2024-03-20', ...empty });
  await count(runtime, [at('2024-03-21T01:00:00+08:00'), at('2017-11-26T09:00:00+08:00')]);
  expect(await status()).toMatchObject({ hasClicksToday: false, latestDay: '2017-11-26' });
});

it('is behind by the time that the waiting clicks take at the present pace, unless that is a moment', async () => {
  const { runtime, see, status } = await openStatus();
  await runtime.pipeline.submit({ source: 'kafka', clicks: times(100, at(NOW)), rejections: [] });
  await see(15);
  expect((await status()).behind).toBeNull();
  await see(600);
  expect((await status()).behind).toEqual({ clicks: 600, seconds: 60 });
});

it('says how long clicks have waited when none is counted, and what is wrong', async () => {
  const { store, see, status } = await openStatus();
  await see(7, { code: 'unreachable', message: 'Kafka does not answer.' });
  expect(await status()).toMatchObject({ behind: { clicks: 7, seconds: null }, problem: 'Kafka does not answer.' });
  for (const [secondsAgo, lag] of Object.entries({ 50: 9, 40: 0, 30: 5, 10: 7 })) {
    await store.write((db) => recordLag(db, Date.now() - secondsAgo * 1000, { 't/0': lag }));
  }
  expect((await status()).behind).toEqual({ clicks: 7, seconds: 30 });
});
