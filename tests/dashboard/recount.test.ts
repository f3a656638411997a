// Every page and route, under every combination of filters, against a plain recount of seeded clicks.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { keepSums } from '@/server/dashboard/keep-sums';
import { blockUsers } from '@/server/store/blacklist/change-blocks';
import { ENGINES } from '@/tests/support/runtime';
import { openDashboard } from './dashboard';

const NOW = '2024-03-20T00:20:30+08:00';
const [MINUTE, DAY] = [60_000, 86_400_000];
const now = Date.parse(NOW);
const dateOf = (time) => new Date(time + 8 * 60 * MINUTE).toISOString().slice(0, 10);

const PLACES = ['Jiangsu/Nanjing', 'Jiangsu/Suzhou', 'Anhui/Suzhou', 'Anhui/Hefei', 'Ontario/Toronto'];
// Sixteen ads, so that the two of one advertiser are looked up and the eight of one type are read past.
const ADS = ['9', '10', '007', '7', 'a', 'A', '😀', '\uffee', 'b', 'c', 'd', 'e', 'f', 'g', 'h', 'i'];
const labelsOf = (ad) => ({ advertiser: `Firm ${ADS.indexOf(ad) >> 1}`, adType: `Type ${ADS.indexOf(ad) % 2}` });
const FILTERS = { province: 'Jiangsu', city: 'Suzhou', adId: '10', advertiser: 'Firm 0', adType: 'Type 1' };
const RANGES = [
  [{}, 0, 0],
  [{ range: '30d' }, 29, 0],
  [{ range: 'yesterday' }, 1, 1],
  [{ from: '2024-03-02', to: '2024-03-17' }, 18, 3],
  [{ range: '7d' }, 6, 0],
];

const age = fc.oneof(...[12 * MINUTE, 90 * MINUTE, 2 * DAY, 40 * DAY].map((most) => fc.noBias(fc.nat(most))));
const sample = fc.record({ age, place: fc.constantFrom(...PLACES), adId: fc.constantFrom(...ADS), user: fc.nat(4) });
const CLICKS = fc.sample(fc.noBias(sample), { seed: 5, numRuns: 700 }).map(({ age, place, adId, user }, index) => {
  const [province, city] = place.split('/');
  const time = now - age;
  const click = { time, province, city, ad: adId, user: user === 0 ? 'bot' : `u${index}`, ip: null };
  return { ...click, adId, ...labelsOf(adId), date: dateOf(time), minute: time - (time % MINUTE) };
});

const bytesOf = (id) => Buffer.from(id);
const byId = (a, b) => [...a].length - [...b].length || Buffer.compare(bytesOf(a), bytesOf(b));
const passing = (filter, ignored = []) =>
  CLICKS.filter((click) =>
    Object.keys(filter).every((field) => ignored.includes(field) || click[field] === filter[field]),
  );

function between(clicks, first, last) {
  const [from, to] = [first, last].map((back) => dateOf(now - back * DAY));
  return clicks.filter(({ date }) => date >= from && date <= to);
}

function total(clicks) {
  const filtered = clicks.filter(({ user }) => user === 'bot').length;
  return { counted: clicks.length - filtered, filtered };
}

function group(clicks, ...fields) {
  const groups = new Map();
  for (const click of clicks) {
    const key = fields.map((field) => click[field]).join('|');
    groups.set(key, [...(groups.get(key) ?? []), click]);
  }
  return Object.fromEntries([...groups].map(([key, some]) => [key, total(some)]));
}

function rank(clicks, n) {
  const ads = Object.entries(group(clicks, 'adId')).filter(([, { counted }]) => counted > 0);
  return ads
    .map(([adId, { counted }]) => [adId, counted, ads.filter(([, other]) => other.counted === counted).length > 1])
    .sort((a, b) => b[1] - a[1] || byId(a[0], b[0]))
    .slice(0, n);
}

const keyed = (rows, keyOf) =>
  Object.fromEntries(
    rows
      .map((row) => [keyOf(row), { counted: row.counted ?? row.clicks, filtered: row.filtered }])
      .filter(([, { counted, filtered }]) => counted + filtered > 0),
  );
const nameOf = ({ province, city, ad }) => [province?.name, city?.name, ad?.adId].filter(Boolean).join('|');
const timeOf = ({ time }) => time;

async function checkDays({ load, rows }, params, clicks, dayBefore) {
  const overview = await load('overview', params);
  expect(overview.totals).toEqual(total(clicks));
  expect(keyed(overview.provinces, nameOf)).toEqual(group(clicks, 'province'));
  expect(overview.ads.map(({ key, counted }) => [key, counted])).toEqual(rank(clicks, 10).map((ad) => ad.slice(0, 2)));
  if (overview.chart.step === 'day') {
    expect(keyed(overview.chart.points, ({ time }) => dateOf(time))).toEqual(group(clicks, 'date'));
  }
  for (const [by, ...fields] of [
    ['province', 'province'],
    ['city', 'province', 'city'],
    ['ad', 'adId'],
  ]) {
    const regions = await load('regions', { ...params, by });
    expect([regions.totals, keyed(regions.rows, nameOf)]).toEqual([
      { ...overview.totals, impressions: 0 },
      group(clicks, ...fields),
    ]);
  }

  const top = await load('top', params);
  const within = (some, name) => some.filter(({ province }) => province === name);
  expect(top.provinces.map(({ key }) => key).sort()).toEqual(
    Object.keys(
      group(
        clicks.filter(({ user }) => user !== 'bot'),
        'province',
      ),
    ).sort(),
  );
  for (const { key, ads } of top.provinces) {
    const before = rank(within(dayBefore, key), 3).map(([adId]) => adId);
    expect(ads.map((ad) => [ad.key, ad.counted, ad.tied, ad.previousRank])).toEqual(
      rank(within(clicks, key), 3).map((ad) => [...ad, before.indexOf(ad[0]) + 1 || null]),
    );
  }

  const stats = await rows('stats', { ...params, limit: 150 });
  const wanted = group(clicks, 'date', 'province', 'city', 'adId');
  expect(keyed(stats, (row) => [row.date, row.province, row.city, row.adId].join('|'))).toEqual(wanted);
  expect(stats).toHaveLength(Object.keys(wanted).length);
  const daily = Object.keys(group(clicks, 'date', 'province'))
    .sort()
    .flatMap((key) =>
      rank(
        clicks.filter(({ date, province }) => `${date}|${province}` === key),
        2,
      ).map(([adId, counted], index) => [key, index + 1, adId, counted]),
    );
  const ranked = await rows('top', { ...params, n: 2, limit: 45 });
  expect(ranked.map((row) => [`${row.date}|${row.province}`, row.rank, row.adId, row.clicks])).toEqual(daily);
}

async function checkMinutes({ load, rows }, filter) {
  const hour = (ignored) => passing(filter, ignored).filter(({ minute }) => minute > now - 60 * MINUTE);
  const { chart } = await load('overview', filter);
  expect(chart.points).toHaveLength(60);
  expect(keyed(chart.points, timeOf)).toEqual(group(hour(chart.ignored), 'minute'));

  for (const [by, field] of [
    ['ad', 'adId'],
    ['province', 'province'],
  ]) {
    const { series, total: all, ignored } = await load('trends', { ...filter, by });
    expect(ignored).toEqual([]);
    const clicks = hour();
    expect(keyed(all.points, timeOf)).toEqual(group(clicks, 'minute'));
    const trend = await rows('trend', { ...filter, by, limit: 70 });
    expect(keyed(trend, (row) => `${Date.parse(row.minute)}|${row[field]}`)).toEqual(group(clicks, 'minute', field));
    const keys = trend.map((row) => [row.minute, row[field]]);
    expect(keys).toEqual(keys.toSorted((a, b) => a[0].localeCompare(b[0]) || byId(a[1], b[1])));
    expect(keys).toHaveLength(Object.keys(group(clicks, 'minute', field)).length);
    const leaders = Object.entries(group(clicks, field)).sort(
      (a, b) => b[1].counted - a[1].counted || byId(a[0], b[0]),
    );
    expect(series.map(({ key }) => key)).toEqual(leaders.slice(0, 5).map(([key]) => key));
    for (const { key, points } of series) {
      expect(keyed(points, timeOf)).toEqual(
        group(
          clicks.filter((click) => click[field] === key),
          'minute',
        ),
      );
    }
  }

  const { earlier } = await load('comparison', { ...filter, range: '7d' });
  const sameTime = between(passing(filter), 13, 7).filter(({ minute }) => minute <= now - 7 * DAY);
  expect(earlier.totals).toEqual(earlier.ignored.length > 0 ? null : total(sameTime));
}

describe.each(ENGINES)('on %s', (engine) => {
  it('every view and route equals a plain recount under every combination of filters', async () => {
    const dashboard = await openDashboard(NOW, engine);
    const { store } = dashboard.runtime;
    await store.change((db) => blockUsers(db, [{ userId: 'bot', reason: 'manual' }], null));
    for (const ad of ADS) await dashboard.list(ad, labelsOf(ad));
    // One of the packed weeks then gets late clicks, and must be read by day again.
    const isLate = ({ date }) => date === '2024-03-02';
    await dashboard.send(CLICKS.filter((click) => !isLate(click)));
    await dashboard.runtime.pipeline.foldCommitted();
    await keepSums(store, { now: now + 5 * MINUTE, minClicks: 1, share: 1 });
    expect(await store.read((db) => db.models.packedSums.count())).toBeGreaterThan(3);
    expect((await dashboard.send(CLICKS.filter(isLate))).counted).toBeGreaterThan(0);

    for (let mask = 0; mask < 32; mask++) {
      const filter = Object.fromEntries(Object.entries(FILTERS).filter((_, bit) => mask & (1 << bit)));
      const ranges = mask === 0 ? RANGES : [RANGES[mask % RANGES.length]];
      for (const [range, first, last] of ranges) {
        const [clicks, dayBefore] = [0, 1].map((back) => between(passing(filter), first + back, last + back));
        await checkDays(dashboard, { ...filter, ...range }, clicks, dayBefore);
      }
      await checkMinutes(dashboard, filter);
    }

    const trend = await dashboard.rows('trend', { from: '2024-01-01', limit: 97 });
    expect(keyed(trend, (row) => `${Date.parse(row.minute)}|${row.adId}`)).toEqual(group(CLICKS, 'minute', 'adId'));
    expect(trend).toHaveLength(Object.keys(group(CLICKS, 'minute', 'adId')).length);
    const byProvince = await dashboard.rows('trend', { from: '2024-01-01', by: 'province', limit: 97 });
    expect(keyed(byProvince, (row) => `${Date.parse(row.minute)}|${row.province}`)).toEqual(
      group(CLICKS, 'minute', 'province'),
    );
  });
});
