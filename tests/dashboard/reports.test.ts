// What a report says beside its counts: totals, a CTR, and what outlives the click log.
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { parseDay } from '@/lib/days';
import { keepSums } from '@/server/dashboard/keep-sums';
import { ImpressionCounts } from '@/server/pipeline/impression-counts';
import { pruneLogDay } from '@/server/store/click-log/prune-rows';
import { sql } from '@/server/store/session';
import { verify } from '@/server/verify/verify';
import { MAIN_ENGINES } from '@/tests/support/runtime';
import { at, openDashboard, times } from './dashboard';

const NOW = '2024-03-20T12:00:00+08:00';
const YESTERDAY = '2024-03-19T12:00:00+08:00';
const csvOf = async (response) => parse(Buffer.from(await response.arrayBuffer()), { bom: true });
const pick = (rows, ...fields) => rows.map((row) => fields.map((field) => row[field]));

function show({ runtime }, ...pairs) {
  const impressions = new ImpressionCounts();
  for (const [count, shown] of pairs) impressions.add(shown, count);
  return runtime.pipeline.submit({ source: 'http', clicks: [], rejections: [], impressions });
}

it('people are shown a CTR only where the clicks have impressions, and the API keeps its own', async () => {
  const dashboard = await openDashboard(NOW);
  const { send, list, load, rows, get } = dashboard;
  for (const [ad, advertiser] of Object.entries({ a: 'Whole', b: 'Part', c: 'Part', d: 'Late' }))
    await list(ad, { advertiser });
  await send([
    ...times(4, at(NOW, { ad: 'a' })),
    ...times(1, at(NOW, { ad: 'b' })),
    ...times(9, at(NOW, { ad: 'c' })),
    ...[NOW, YESTERDAY].map((time) => at(time, { ad: 'd' })),
  ]);
  await show(dashboard, ...['a', 'b', 'd'].map((ad) => [100, at(NOW, { ad })]));
  const query = { by: 'advertiser', range: '7d' };
  const page = await load('regions', { ...query, sort: 'ctr' });
  expect(pick(page.rows, 'key', 'withoutImpressions')).toEqual([
    ['Whole', undefined],
    ['Part', 9],
    ['Late', 2],
  ]);
  expect(pick(await rows('breakdown', query), 'ctr').flat()).toEqual([0.1, 0.04, 0.02]);
  const [header, ...file] = await csvOf(await get('breakdown', { ...query, format: 'csv', readable: true }));
  expect(file.map((row) => row[header.indexOf('CTR')])).toEqual(['', '4.00%', '', '']);
});

it('every report gives its totals, and a readable download ends with them', async () => {
  const { send, get } = await openDashboard(NOW, 'sqlite', { DAILY_CLICK_CAP: '3' });
  await send([...times(5, at(NOW)), ...times(2, at(NOW, { ad: 'a2', user: 'u2', province: 'Anhui', city: 'Hefei' }))]);
  const both = { clicks: 5, filtered: 2 };
  for (const [route, totals, title] of [
    ['stats', both, 'Counted'],
    ['trend', both, 'Counted'],
    ['series', both, 'Counted'],
    ['breakdown', { ...both, invalidRate: 2 / 7, share: 1 }, 'Counted'],
    ['top', { clicks: 5 }, 'Counted'],
    ['leaders', { clicks: 5 }, 'Counted'],
    ['rising', { recent: 5, before: 0 }, 'Last 5 minutes'],
    [
      'invalid-traffic',
      { gross: 7, counted: 5, owed: 3, billable: 2, byRule: { daily_cap: 1, blacklist: 1 } },
      'Counted',
    ],
  ]) {
    expect(await (await get(route, { totals: true, limit: 1 })).json(), route).toMatchObject({ totals });
    const file = await csvOf(await get(route, { format: 'csv', readable: true }));
    expect([file.at(-1)[0], file.at(-1)[file[0].indexOf(title)]], route).toEqual(['Total', '5']);
    expect((await csvOf(await get(route, { format: 'csv' }))).length).toBe(file.length - 1);
  }
  expect((await (await get('breakdown', { totals: true, search: 'anhui' })).json()).totals.clicks).toBe(2);
});

it('billable by region is read from a large click log only when that is asked for', async () => {
  const { send, rows, runtime } = await openDashboard(NOW, 'sqlite', { DAILY_CLICK_CAP: '3' });
  await send([...times(4, at(NOW, { user: 'bot' })), ...times(2, at(NOW, { ad: 'a2', province: 'Anhui' }))]);
  const billable = async (query) => pick(await rows('breakdown', query), 'billable').flat();
  expect(await billable({})).toEqual([0, 2]);
  await runtime.store.write((db) => db.run(sql`UPDATE days SET filtered = 5000000`));
  expect([await billable({}), await billable({ billable: true })]).toEqual([
    [null, null],
    [0, 2],
  ]);
  expect([await billable({ adId: 'a2' }), await billable({ by: 'ad' })]).toEqual([[2], [0, 2]]);
});

it('weeks start on Monday, and a series has a point for each week or month', async () => {
  const { send, rows } = await openDashboard(NOW);
  await send(['02-29', '03-10', '03-11', '03-17', '03-18'].map((date) => at(`2024-${date}T00:00:00+08:00`)));
  const dates = async (range) => pick(await rows('stats', { range }), 'date').flat();
  expect([await dates('this-week'), await dates('last-week')]).toEqual([['2024-03-18'], ['2024-03-11', '2024-03-17']]);
  const series = async (interval) =>
    pick(await rows('series', { from: '2024-02-28', interval }), 'localTime', 'clicks');
  expect(await series('week')).toEqual([
    ['2024-02-28 00:00', 1],
    ['2024-03-04 00:00', 1],
    ['2024-03-11 00:00', 2],
    ['2024-03-18 00:00', 1],
  ]);
  expect(await series('month')).toEqual([
    ['2024-02-28 00:00', 1],
    ['2024-03-01 00:00', 4],
  ]);
});

it('ranks thousands of tied ads by their ids, on any page', async () => {
  const { send, load, rows } = await openDashboard(NOW);
  await send(Array.from({ length: 12_000 }, (_, index) => at(NOW, { ad: `${12_000 - index}` })));
  const ids = (from, length) => Array.from({ length }, (_, index) => `${from + index}`);
  expect(pick((await load('overview')).ads, 'key').flat()).toEqual(ids(1, 10));
  expect(pick((await load('regions', { by: 'ad', page: 3 })).rows, 'key').flat()).toEqual(ids(101, 50));
  expect(pick((await load('invalidTraffic', { by: 'ad', page: 2 })).rows, 'adId').flat()).toEqual(ids(51, 50));
  for (const route of ['invalid-traffic', 'breakdown'])
    expect(pick(await rows(route, { by: 'ad', limit: 7000 }), 'adId').flat()).toEqual(ids(1, 12_000));
});

describe.each(MAIN_ENGINES)('on %s', (engine) => {
  async function openWithLabels() {
    const dashboard = await openDashboard(NOW, engine, { DAILY_CLICK_CAP: '3' });
    await dashboard.send([
      ...times(4, at(YESTERDAY, { user: 'bot', channel: 'app', slot: 'top' })),
      ...times(2, at(YESTERDAY, { ad: 'a2', channel: 'web', slot: 'top', province: 'Anhui', city: 'Hefei' })),
      at(YESTERDAY),
    ]);
    await dashboard.runtime.pipeline.foldCommitted();
    const ask = async (route, query) => (await dashboard.get(route, { range: '7d', ...query })).json();
    const prune = () => dashboard.runtime.store.write((db) => pruneLogDay(db, parseDay('2024-03-19'), Date.now() + 1));
    return { ...dashboard, ask, prune };
  }
  const BY_CHANNEL = [
    ['app', 3, 1],
    ['web', 2, 0],
    [null, 1, 0],
  ];

  it('sums by a label and an ad outlive the click log, and what needs the log says so', async () => {
    const { ask, prune, load } = await openWithLabels();
    const traffic = await ask('invalid-traffic', { by: 'city', channel: 'app' });
    expect(traffic).toMatchObject({ rows: [{ city: 'Nanjing', gross: 4, byRule: { daily_cap: 1 } }] });
    await prune();
    const { rows, incompleteDays } = await ask('breakdown', { by: 'channel' });
    expect([pick(rows, 'channel', 'clicks', 'filtered'), incompleteDays]).toEqual([BY_CHANNEL, undefined]);
    expect(pick(rows, 'billable').flat()).toEqual([null, null, null]);
    expect(pick((await ask('breakdown', { by: 'ad' })).rows, 'adId', 'billable').flat()).toEqual(['a1', 1, 'a2', 2]);
    expect(pick((await ask('series', { by: 'slot', adId: 'a2', interval: 'month' })).rows, 'slot', 'clicks')).toEqual([
      ['top', 2],
    ]);
    expect((await load('overview', { range: '7d', slot: 'top' })).totals).toEqual({ counted: 5, filtered: 1 });
    const lacking = { incompleteDays: ['2024-03-19'] };
    expect(await ask('breakdown', { by: 'province', channel: 'app' })).toMatchObject({ rows: [], ...lacking });
    expect(await ask('stats', { channel: 'app' })).toMatchObject({ rows: [], ...lacking });
    expect(await ask('invalid-traffic', { by: 'day', channel: 'app' })).toMatchObject({
      rows: [{ gross: 4, owed: null, billable: null, incomplete: true }],
      ...lacking,
    });
  });

  it('the sums by channel of an upgraded store are filled from the click log, which is kept until then', async () => {
    const { ask, prune, send, runtime } = await openWithLabels();
    const { store } = runtime;
    await store.write(async (db) => {
      await db.run(sql`DELETE FROM channel_ad_days`);
      await db.run(sql`INSERT INTO label_sum_gaps SELECT day, 1, 0 FROM days`);
    });
    await send([at(YESTERDAY, { user: 'late', channel: 'web' })]);
    await runtime.pipeline.foldCommitted();
    const wanted = BY_CHANNEL.with(1, ['web', 3, 0]);
    const byChannel = async () =>
      pick((await ask('breakdown', { by: 'channel' })).rows, 'channel', 'clicks', 'filtered');
    expect([await prune(), await byChannel()]).toEqual([0, wanted]);
    expect(await verify(store)).toMatchObject({ agrees: true, unchecked: [{ reason: 'sums_not_filled' }] });
    await Promise.all([keepSums(store), keepSums(store)]);
    expect(await verify(store)).toMatchObject({ agrees: true, complete: true });
    expect([await prune(), await byChannel()]).toEqual([2, wanted]);

    await store.write((db) => db.run(sql`UPDATE label_sum_gaps SET pruned = 1`));
    expect((await ask('breakdown', { by: 'channel' })).incompleteDays).toEqual(['2024-03-19']);
    expect((await ask('breakdown', { by: 'slot' })).incompleteDays).toBeUndefined();
  });
});
