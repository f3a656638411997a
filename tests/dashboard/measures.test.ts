// Impressions, users, changes and the panels that need the click log, under each filter, against a plain recount.
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { EVERYTHING } from '@/lib/access';
import { ClickLog } from '@/server/click-log/click-log';
import { countUsers, countUsersBy } from '@/server/query/users';
import { Reports } from '@/server/dashboard/report';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { ImpressionCounts } from '@/server/pipeline/impression-counts';
import { sql } from '@/server/store/session';
import { MAIN_ENGINES } from '@/tests/support/runtime';
import { at, openDashboard, times } from './dashboard';

const NOW = '2024-03-20T12:20:35+08:00';
const [MINUTE, DAY] = [60_000, 86_400_000];
const now = Date.parse(NOW);
const midnight = Date.parse('2024-03-20T00:00+08:00');

const PLACES = [
  { province: 'Jiangsu', city: 'Nanjing', area: 'East China' },
  { province: 'Anhui', city: 'Hefei', area: 'East China' },
  { province: 'Guangdong', city: 'Shenzhen', area: 'South China' },
  { province: 'Ontario', city: 'Toronto', area: null },
];
const ADS = ['1', '2', '3', '4', '5'].map((adId, index) => ({
  adId,
  advertiser: ['Leaf', 'Crane', null][index % 3],
  adType: ['Feed', 'Video'][index % 2],
}));
const FILTERS = [
  {},
  { province: 'Jiangsu' },
  { city: 'Hefei' },
  { adId: '2' },
  { advertiser: 'Leaf' },
  { adType: 'Feed' },
  { area: 'East China' },
  { channel: 'app' },
  { device: 'mobile' },
  { adId: '1', province: 'Guangdong', channel: 'web' },
];
const FIELDS = {
  province: 'province',
  city: 'city',
  ad: 'adId',
  advertiser: 'advertiser',
  adType: 'adType',
  area: 'area',
  channel: 'channel',
  device: 'device',
};

const sample = fc.record({
  age: fc.oneof(...[MINUTE, 12 * MINUTE, 2 * DAY, 16 * DAY].map((most) => fc.noBias(fc.nat(most)))),
  place: fc.constantFrom(...PLACES),
  labels: fc.constantFrom(...ADS),
  channel: fc.constantFrom('app', 'web', null),
  device: fc.constantFrom('mobile', 'desktop'),
  user: fc.nat(150).map(String),
});
const [CLICKS, SHOWN] = [1, 2].map((seed) =>
  fc.sample(fc.noBias(sample), { seed, numRuns: 900 }).map(({ age, place, labels, ...rest }) => ({
    ...place,
    ...labels,
    ...rest,
    ad: labels.adId,
    time: now - age,
    ip: null,
  })),
);

const passing = (events, filter, from, to = Infinity) =>
  events.filter(
    (event) => event.time >= from && event.time < to && Object.keys(filter).every((key) => event[key] === filter[key]),
  );
const total = (points) => points.reduce((sum, { counted }) => sum + counted, 0);

async function openWithTraffic(engine) {
  const dashboard = await openDashboard(NOW, engine);
  const { pipeline, store } = dashboard.runtime;
  for (const { adId, ...labels } of ADS) await dashboard.list(adId, labels);
  for (const half of [0, 1]) {
    const impressions = new ImpressionCounts();
    for (const shown of SHOWN.filter((_, index) => index % 2 === half)) impressions.add(shown, 10);
    await new FoldRunner(store).fold();
    await pipeline.submit({
      source: 'http',
      clicks: CLICKS.filter((_, index) => index % 2 === half),
      rejections: [],
      impressions,
    });
  }
  return dashboard;
}

describe.each(MAIN_ENGINES)('on %s', (engine) => {
  it('every breakdown has the impressions, CTR, users and change of a plain recount, under each filter', async () => {
    const { rows } = await openWithTraffic(engine);
    const weekStart = midnight - 6 * DAY;
    const sameTime = now - 7 * DAY - (now % MINUTE) + MINUTE;
    for (const [index, filter] of FILTERS.entries()) {
      for (const [by, field] of Object.entries(FIELDS).filter((_, at) => index === 0 || (at + index) % 3 === 0)) {
        const values = new Set([...CLICKS, ...SHOWN].map((event) => event[field]));
        const wanted = [...values].flatMap((value) => {
          const own = { ...filter, [field]: value };
          if (field in filter && filter[field] !== value) return [];
          const clicks = passing(CLICKS, own, weekStart);
          const impressions = passing(SHOWN, own, weekStart).length * 10;
          const before = passing(CLICKS, own, weekStart - 7 * DAY, sameTime).length;
          const users = new Set(clicks.map(({ user }) => user)).size;
          return clicks.length + impressions + before === 0
            ? []
            : [
                [
                  value,
                  clicks.length,
                  impressions,
                  impressions ? clicks.length / impressions : null,
                  users,
                  false,
                  before,
                ],
              ];
        });
        const found = await rows('breakdown', { ...filter, by, range: '7d', users: true, compared: true });
        expect(
          found
            .map((row) => [
              row[field],
              row.clicks,
              row.impressions,
              row.ctr,
              row.users,
              row.usersEstimated,
              row.clicksBefore,
            ])
            .sort(),
          `${by} ${JSON.stringify(filter)}`,
        ).toEqual(wanted.sort());
      }
    }
  });

  it('the overview, its comparison, the top ads and a small trend apply each filter', async () => {
    const { load } = await openWithTraffic(engine);
    const minute = now - (now % MINUTE);
    for (const filter of FILTERS) {
      const count = (from, to, more) => passing(CLICKS, { ...filter, ...more }, from, to).length;
      const { totals, chart, pulse } = await load('overview', { ...filter, allFilters: true });
      const { earlier, rising } = await load('comparison', { ...filter, allFilters: true });
      expect([chart, pulse, earlier, rising].flatMap(({ ignored }) => ignored)).toEqual([]);
      expect(
        [totals.counted, total(chart.points), total(pulse.points), earlier.totals.counted],
        JSON.stringify(filter),
      ).toEqual([
        count(midnight),
        count(minute - 59 * MINUTE),
        count(now - 55_000),
        count(midnight - DAY, minute + MINUTE - DAY),
      ]);
      const risen = ADS.map(({ adId }) => [
        adId,
        ...[4, 9].map(
          (back) =>
            passing(passing(CLICKS, filter, minute - back * MINUTE, minute - (back - 5) * MINUTE), { adId }, 0).length,
        ),
      ]);
      expect(rising.rows.map(({ key, recent, before }) => [key, recent, before]).sort()).toEqual(
        risen.filter(([, recent, before]) => recent > before),
      );

      const { provinces } = await load('top', { ...filter, range: '7d', n: 2 });
      expect(total(provinces)).toBe(count(midnight - 6 * DAY));
      for (const { key: province, ads } of provinces) {
        const ranked = (from, to) =>
          ADS.map(({ adId }) => [adId, passing(passing(CLICKS, filter, from, to), { province, adId }, 0).length])
            .filter(([, clicks]) => clicks > 0)
            .sort((a, b) => b[1] - a[1])
            .slice(0, 2);
        const before = ranked(midnight - 7 * DAY, midnight).map(([adId]) => adId);
        expect(ads.map((ad) => [ad.key, ad.counted, ad.previousRank])).toEqual(
          ranked(midnight - 6 * DAY).map(([adId, clicks]) => [adId, clicks, before.indexOf(adId) + 1 || null]),
        );
      }

      const table = await load('regions', { ...filter, by: 'advertiser', compared: true, users: true });
      expect(table.totals.users).toBe(new Set(passing(CLICKS, filter, midnight).map(({ user }) => user)).size);
      for (const { group, trend } of table.rows) {
        const starts = Array.from({ length: 14 }, (_, index) => midnight - (13 - index) * DAY);
        expect(trend).toEqual(starts.map((start) => count(start, start + DAY, { advertiser: group.name })));
      }
    }
  });
});

it('a trend compares channels, zooms to any minutes, and gives no zero for what a filter rules out', async () => {
  const { load, get } = await openWithTraffic('sqlite');
  const [start, end] = ['2024-03-18T22:10:00+08:00', '2024-03-20T03:29:00+08:00'];
  const zoomed = await load('trends', {
    start,
    end,
    interval: 'hour',
    by: 'channel',
    compare: ['web', 'app'],
    province: 'Jiangsu',
  });
  expect(zoomed.total.points).toHaveLength(30);
  expect(zoomed.series.map(({ key, counted }) => [key, counted])).toEqual(
    ['web', 'app'].map((channel) => [
      channel,
      passing(CLICKS, { channel, province: 'Jiangsu' }, Date.parse(start), Date.parse(end) + MINUTE).length,
    ]),
  );
  for (const [filter, by, compare] of [
    [{ adId: '1' }, 'ad', ['1', '2']],
    [{ advertiser: 'Leaf' }, 'ad', ['1', '2']],
    [{ city: 'Hefei' }, 'province', ['Anhui', 'Jiangsu']],
    [{ channel: 'web' }, 'channel', ['web', 'app']],
  ]) {
    const { series, excluded } = await load('trends', { ...filter, by, compare });
    expect([...series, ...excluded].map(({ key }) => key)).toEqual(compare);
    expect(await (await get('series', { ...filter, by, compare })).json()).toMatchObject({ excluded: [compare[1]] });
  }
  expect((await get('series', { start })).status).toBe(400);
});

it('users are unknown where the log is incomplete, and a change is unknown before the first day', async () => {
  const { runtime, send, rows } = await openDashboard(NOW);
  await send([at('2024-03-19T10:00+08:00'), ...times(2, at(NOW))]);
  await runtime.store.write((db) => db.run(sql`INSERT INTO click_log_gaps SELECT MIN(day), 1, 0, 0 FROM days`));
  const ask = (range) => rows('breakdown', { by: 'ad', range, users: true, compared: true });
  expect(await ask('7d')).toMatchObject([{ clicks: 3, users: null, ctr: null, clicksBefore: null, change: null }]);
  expect(await ask('today')).toMatchObject([{ clicks: 2, users: 1, clicksBefore: 1, change: 1 }]);
});

it('a large group gets a marked estimate of its users, and one with few users stays exact', async () => {
  const { runtime, send } = await openDashboard(NOW, 'sqlite', { DAILY_CLICK_CAP: '1000' });
  const clicksBy = (ad, users) =>
    Array.from({ length: 20_000 }, (_, index) => at(NOW, { ad, user: `u${index % users}` }));
  await send([...clicksBy('1', 10_000), ...clicksBy('2', 50)]);
  const clickLog = new ClickLog(runtime.settings);
  onTestFinished(() => clickLog.close());
  const request = { scope: EVERYTHING, filter: {}, now };
  const reports = new Reports({ store: runtime.store, clickLog }, request, { signal: new AbortController().signal });
  const log = await reports.run((report) => report.runner.openLog(report.query({ measures: ['counted'] })));
  const groups = [1, 2].map((id) => ({ ids: [id], counted: 20_000 }));
  const [many, few] = await countUsers(log, 'ad', groups, {
    exactClicks: 1000,
    sampledClicks: 2500,
    sampledUsers: 400,
  });
  expect([many.usersEstimated, few]).toEqual([true, { users: 50 }]);
  expect(Math.abs(many.users / 10_000 - 1)).toBeLessThan(0.1);
});

it("no advertiser's estimated users exceed those of all, on its row or under its filter", async () => {
  const { runtime, send } = await openDashboard(NOW, 'sqlite');
  // Every ad has all the users, so about half of the estimates would be too high.
  await send(Array.from({ length: 24_000 }, (_, index) => at(NOW, { ad: `${index % 8}`, user: `u${index >> 3}` })));
  await send(
    Array.from({ length: 2800 }, (_, index) =>
      at(NOW, { ad: `${index % 7}`, user: `u${index % (500 + (index % 7))}` }),
    ),
  );
  const clickLog = new ClickLog(runtime.settings);
  onTestFinished(() => clickLog.close());
  const limits = { exactClicks: 1000, sampledClicks: 520, sampledUsers: 100 };
  const usersUnder = (filter) =>
    new Reports(
      { store: runtime.store, clickLog },
      { scope: EVERYTHING, filter, now },
      { signal: new AbortController().signal },
    ).runOnce(async (report) => {
      const rows = await report.sum({ measures: ['counted'], by: ['ad'] });
      const all = { counted: total(rows) };
      await countUsersBy(report.runner, report.query({ measures: [] }), 'ad', rows, all, limits);
      return { rows, all };
    });
  const { rows, all } = await usersUnder({});
  expect([all, (await usersUnder({ adId: '1' })).all.users]).toEqual([{ counted: 26_800, users: 3000 }, 3000]);
  expect(rows.every(({ users, usersEstimated }) => usersEstimated && users <= 3000)).toBe(true);
  expect(Math.max(...rows.map(({ users }) => users))).toBe(3000);
});
