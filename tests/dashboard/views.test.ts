import { describe, expect, it } from 'vitest';
import { keepSums } from '@/server/dashboard/keep-sums';
import { sampleBlocked } from '@/server/store/dashboard/blocked-samples';
import { findPacked } from '@/server/store/sums/packed-sums';
import { AD_DAYS } from '@/server/store/sums/tables';
import { connect } from '@/tests/live/watching';
import { ENGINES } from '@/tests/support/runtime';
import { at, openDashboard, setClock, times } from './dashboard';

const NOON = '2024-03-20T12:00:35+08:00';
const counted = ({ points }) => points.map((point) => point.counted);
const keys = (rows) => rows.map(({ key }) => key);

describe('the clock', () => {
  it('moves "today" on at midnight in an open view, while the last hour spans both days', async () => {
    const { url, send } = await openDashboard('2024-03-20T23:59:59.900+08:00');
    await send([at('2024-03-20T23:59:59+08:00')]);
    const { watch } = connect(url);
    const [overview, status] = [watch('overview'), watch('status')];
    await expect.poll(() => [overview.data?.totals.counted, status.data?.hasClicksToday]).toEqual([1, true]);
    setClock('2024-03-21T00:00:00+08:00');
    await expect
      .poll(() => overview.data)
      .toMatchObject({ scope: { to: '2024-03-21' }, totals: { counted: 0 }, ads: [] });
    expect(counted(overview.data.chart).slice(-3)).toEqual([0, 1, 0]);
    await expect
      .poll(() => status.data)
      .toMatchObject({ today: '2024-03-21', hasClicksToday: false, latestDay: '2024-03-20' });
  });

  it.each([
    ['2024-03-10', 1380, '2024-03-10T00:00:00-05:00', '2024-03-10T23:59:59-04:00'],
    ['2024-11-03', 1500, '2024-11-03T00:00:00-04:00', '2024-11-03T23:59:59-05:00'],
  ])('gives %s in New York %i minutes', async (to, minutes, first, last) => {
    const { send, load } = await openDashboard('2024-12-01T12:00:00Z', 'sqlite', { TIME_ZONE: 'America/New_York' });
    const [start, end] = [at(first), at(last)];
    await send([{ ...start, time: start.time - 1 }, start, end, { ...end, time: end.time + 1000 }]);
    const { total, unfinished } = await load('trends', { to });
    expect([counted(total), unfinished]).toEqual([[1, ...times(minutes - 2, 0), 1], false]);
    expect(counted((await load('overview', { to })).chart)).toEqual([1, ...times(minutes / 15 - 2, 0), 1]);
  });

  it('compares with the same clock time yesterday, although clocks changed overnight', async () => {
    const { send, load } = await openDashboard('2024-03-10T09:00:20-04:00', 'sqlite', {
      TIME_ZONE: 'America/New_York',
    });
    await send([
      at('2024-03-09T08:30:00-05:00'),
      ...times(30, at('2024-03-09T09:00:10-05:00')),
      at('2024-03-09T09:01:00-05:00'),
    ]);
    expect(await load('comparison')).toMatchObject({
      earlier: { from: '2024-03-09', sameTime: true, totals: { counted: 31 } },
      yesterday: { perSecond: 0.5 },
    });
  });

  it('shows the last minute in ticks and the rising ads, which empty out when traffic stops', async () => {
    const { send, load } = await openDashboard(NOON);
    await send([
      ...times(20, at('2024-03-20T12:00:25+08:00', { ad: 'steady' })),
      ...times(20, at('2024-03-20T11:53:00+08:00', { ad: 'steady' })),
      ...['10', '9'].flatMap((ad) => times(2, at(NOON, { ad }))),
      ...times(3, at('2024-03-20T11:58:00+08:00', { ad: 'fast' })),
    ]);
    const { pulse } = await load('overview');
    expect([counted(pulse), pulse.perSecond]).toEqual([[0, 0, 0, 0, 20, 4], 2]);
    expect(keys((await load('comparison')).rising.rows)).toEqual(['fast', '9', '10']);
    setClock('2024-03-20T13:10:00+08:00');
    expect((await load('overview')).pulse.perSecond).toBe(0);
    expect([(await load('comparison')).rising.rows, (await load('trends')).series]).toEqual([[], []]);
  });
});

it('names the filters that a panel cannot apply', async () => {
  const { load } = await openDashboard(NOON);
  const filter = { province: 'Jiangsu', city: 'Nanjing', adType: 'video' };
  const { chart, pulse, blocked } = await load('overview', { ...filter, range: 'yesterday' });
  expect([chart.ignored, pulse.ignored, blocked.ignored]).toEqual([
    ['province', 'city'],
    ['range', 'province', 'city'],
    ['range', 'province', 'city', 'adType'],
  ]);
  expect((await load('overview', { ...filter, range: '7d' })).chart.ignored).toEqual([]);
  expect((await load('overview', { province: 'Jiangsu' })).chart.ignored).toEqual([]);
  expect((await load('trends', { ...filter, by: 'province', range: '7d' })).ignored).toEqual(['range']);
  expect((await load('comparison', { city: 'Nanjing' })).earlier).toMatchObject({ ignored: ['city'], totals: null });
});

describe.each(ENGINES)('on %s', (engine) => {
  async function openWithCities() {
    const dashboard = await openDashboard(NOON, engine, { DAILY_CLICK_CAP: '4' });
    const from = (n, province, city) => times(n, at(NOON, { province, city, user: province + city }));
    await dashboard.send([
      ...from(6, 'Jiangsu', 'Suzhou'),
      ...from(3, 'Anhui', 'Suzhou'),
      ...from(2, 'Fujian', 'Xiamen'),
      ...from(1, 'Ontario', '<img src=x>'),
    ]);
    return dashboard;
  }

  it('filters by a region in any spelling, and tells the two Suzhous apart in Chinese', async () => {
    const { load } = await openWithCities();
    for (const [filter, clicks] of [
      [{ province: '江苏省' }, 4],
      [{ province: ' ONTARIO ', city: '<IMG src=x>' }, 1],
      [{ city: 'SuZhou' }, 7],
      [{ city: '宿州市' }, 3],
      [{ province: 'anhui', city: '苏州' }, 0],
      [{ province: "Nowhere' --" }, 0],
      [{ adId: 'A1' }, 0],
    ]) {
      expect([filter, (await load('overview', filter)).totals.counted]).toEqual([filter, clicks]);
    }
    expect((await load('overview', { city: '宿州市' })).scope.city).toEqual({ name: 'Suzhou', zh: '宿州' });
  });

  it('sorts, searches and pages regions, and keeps the totals', async () => {
    const { load } = await openWithCities();
    const order = async (params) => keys((await load('regions', params)).rows);
    expect(await order({})).toEqual(['Jiangsu', 'Anhui', 'Fujian', 'Ontario']);
    expect(await order({ sort: 'name', order: 'desc' })).toEqual(['Ontario', 'Jiangsu', 'Fujian', 'Anhui']);
    expect(await order({ sort: 'invalidRate', order: 'asc' })).toEqual(['Anhui', 'Fujian', 'Ontario', 'Jiangsu']);
    expect(await order({ search: '福建省' })).toEqual(['Fujian']);
    expect(await order({ city: 'Xiamen' })).toEqual(['a1']);
    expect(await load('regions', { by: 'city', search: 'suz', pageSize: 1, page: 9 })).toMatchObject({
      totals: { counted: 10, filtered: 2 },
      found: { rows: 2, counted: 7 },
      ...{ page: 2, pages: 2 },
      rows: [{ city: { zh: '宿州' } }],
    });
  });

  it('offers choices, draws chosen series and shows one ad, under their catalogue names', async () => {
    const { load, list } = await openWithCities();
    await list('a1', { name: '春季 Sale', advertiser: '100% Émile', adType: 'video' });
    await list('a2', { advertiser: 'Other' });
    const values = async (params) => (await load('choices', params)).choices.map(({ value }) => value);
    expect(await values({ field: 'city', province: '福建' })).toEqual(['Xiamen']);
    expect(await values({ field: 'province', search: '江' })).toEqual(['Jiangsu']);
    expect(await values({ field: 'adId', search: 'sale' })).toEqual(['a1']);
    expect(await values({ field: 'advertiser', search: '% É' })).toEqual(['100% Émile']);
    expect(await values({ field: 'adType' })).toEqual(['video']);

    const { series } = await load('trends', { compare: ['new', 'a1', 'a1'] });
    expect(series.map(({ ad, counted }) => [ad.adId, ad.name, counted])).toEqual([
      ['new', null, 0],
      ['a1', '春季 Sale', 10],
    ]);
    expect((await load('trends', { by: 'province', compare: ['安徽'] })).series).toMatchObject([
      { key: 'Anhui', counted: 3 },
    ]);
    expect(await load('ad', { adId: 'a1' })).toMatchObject({
      known: true,
      totals: { counted: 10 },
      cities: { length: 4 },
    });
    expect(await load('ad', { adId: 'new' })).toMatchObject({ known: false, ad: { adId: 'new' }, provinces: [] });
  });

  it("compares blocked users with yesterday's sample, and says when there is none", async () => {
    const { load, runtime } = await openWithCities();
    const blockedBefore = async () => (await load('comparison')).yesterday.blockedUsers;
    expect([(await load('overview')).blocked.users, await blockedBefore()]).toEqual([1, 0]);
    await runtime.store.write((db) => sampleBlocked(db, Date.parse('2024-03-20T15:00:00+08:00')));
    setClock('2024-03-21T15:01:00+08:00');
    expect(await blockedBefore()).toBe(1);
    setClock('2024-03-21T16:00:00+08:00');
    expect(await blockedBefore()).toBeNull();
  });

  it('marks pruned days, and gives no figure that pruned minutes would make too low', async () => {
    const { load, get, send, runtime } = await openDashboard(NOON, engine);
    await send([at('2024-03-19T08:00:00+08:00')]);
    await runtime.store.write((db) =>
      db.models.day.updateMany({ data: { countersPruned: true, minutesPruned: true } }),
    );
    const days = ['2024-03-19'];
    expect((await load('regions', { range: '7d' })).scope).toMatchObject({ countersPruned: days, minutesPruned: days });
    expect((await load('comparison')).earlier.totals).toBeNull();
    for (const route of ['stats', 'trend'])
      expect((await (await get(route, { range: '7d' })).json()).incompleteDays).toEqual(days);
  });

  it('reads a week from its packed sums only while no late click has changed it', async () => {
    const { load, send, runtime } = await openDashboard(NOON, engine);
    const { store } = runtime;
    const sum = async () => {
      await runtime.pipeline.foldCommitted();
      await keepSums(store, { now: Date.parse(NOON) + 120_000, minClicks: 1, share: 1 });
    };
    const weeks = async () =>
      (await store.read((db) => findPacked(db, AD_DAYS, { from: 19_000, to: 20_000 }))).filter(
        ({ from, to }) => to > from,
      ).length;
    const clicks = async () => (await load('regions', { range: '30d', by: 'city', adId: 'a1' })).totals.counted;
    await send([at('2024-03-08T08:00:00+08:00')]);
    await sum();
    expect([await weeks(), await clicks()]).toEqual([1, 1]);
    await send([at('2024-03-09T08:00:00+08:00')]);
    expect([await weeks(), await clicks()]).toEqual([0, 2]);
    await sum();
    expect([await weeks(), await clicks()]).toEqual([1, 2]);
  });
});

it('leaves every open view equal to a fresh load after a burst and an edit', async () => {
  const { url, send, load, list } = await openDashboard(NOON);
  const { watch } = connect(url);
  const views = ['overview', 'comparison', 'regions', 'top', 'trends', 'status'].map((name) => [name, {}]);
  views.push(['ad', { adId: '1' }], ['regions', { range: 'yesterday', by: 'ad' }], ['choices', { field: 'adId' }]);
  const open = views.map(([name, params]) => watch(name, params));
  await expect.poll(() => open.every(({ data }) => data)).toBe(true);
  for (let batch = 0; batch < 20; batch++) {
    const fields = { ad: `${batch % 7}`, user: `u${batch}`, province: ['Jiangsu', 'Anhui', '6'][batch % 3] };
    await send(times(batch * 6, at(batch % 5 ? NOON : '2024-03-19T10:00:00+08:00', fields)));
  }
  await list('1', { name: 'Named later' });
  for (const [index, [name, params]] of views.entries()) {
    await expect.poll(() => open[index].data).toEqual(await load(name, params));
  }
});
