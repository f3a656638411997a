// For random clicks and a random query, every table that could answer it gives the answer of a plain recount.
import fc from 'fast-check';
import { DateTime } from 'luxon';
import { describe, expect, it, onTestFinished } from 'vitest';
import { EVERYTHING } from '@/lib/access';
import { ClickLog } from '@/server/click-log/click-log';
import { keepSums } from '@/server/dashboard/keep-sums';
import { Reports } from '@/server/dashboard/report';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { ImpressionCounts } from '@/server/pipeline/impression-counts';
import { plan, tablesFor } from '@/server/query/planner';
import { blockUsers } from '@/server/store/blacklist/change-blocks';
import { saveAds } from '@/server/store/catalogue/save-ads';
import { verdictOfKey } from '@/server/store/fold/folded-tables';
import { SUM_TABLES } from '@/server/store/sums/tables';
import { setClock } from '@/tests/dashboard/dashboard';
import { MAIN_ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';

// Clocks went forward two days before, and a month began in the range.
const ZONE = 'America/New_York';
const NOW = '2024-03-12T00:20:35-04:00';
const [TICK, MINUTE, DAY] = [10_000, 60_000, 86_400_000];
const now = Date.parse(NOW);
const local = (time) => DateTime.fromMillis(time, { zone: ZONE });
const dayOf = (time) => Date.parse(local(time).toISODate()) / DAY;

const PLACES = [
  { province: 'Jiangsu', city: 'Nanjing', area: 'East China' },
  { province: 'Jiangsu', city: 'Wuxi', area: 'East China' },
  { province: 'Anhui', city: 'Hefei', area: 'East China' },
  { province: 'Guangdong', city: 'Shenzhen', area: 'South China' },
  { province: 'Ontario', city: 'Toronto', area: null },
];
// With sixteen ads, the two of one advertiser are looked up, and the eight of one type are read past.
const ADS = Array.from({ length: 16 }, (_, index) => ({
  ad: `a${index}`,
  advertiser: index < 14 ? `Firm ${index >> 1}` : null,
  adType: `Type ${index % 2}`,
}));
const VALUES = {
  province: ['Jiangsu', 'Anhui', 'Tibet'],
  city: ['Nanjing', 'Hefei'],
  area: ['East China', 'South China'],
  ad: ['a1', 'a2'],
  advertiser: ['Firm 0', 'Firm 3'],
  adType: ['Type 0', 'Type 1'],
  channel: ['app', 'web'],
  device: ['mobile', 'desktop'],
  campaign: ['spring', 'summer'],
  slot: ['top', 'side'],
};
const label = (name) => fc.constantFrom(null, ...VALUES[name]);
const anyEvent = fc
  .record({
    age: fc.oneof(...[MINUTE, 90 * MINUTE, 3 * DAY, 20 * DAY].map((most) => fc.nat(most))),
    place: fc.constantFrom(...PLACES),
    ad: fc.constantFrom(...ADS),
    user: fc.constantFrom('bot', 'caught', 'u1', 'u2', 'u3', 'u4'),
    cost: fc.option(fc.nat(2_000_000_000), { nil: undefined, freq: 2 }),
    ...Object.fromEntries(['channel', 'device', 'campaign', 'slot'].map((name) => [name, label(name)])),
  })
  .map(({ age, place, ad, ...rest }) => ({ ...place, ...ad, ...rest, time: now - age, ip: null }));

const span = (unit, last, most) =>
  fc
    .tuple(fc.nat(most), fc.nat(most))
    .map(([a, b]) => ({ unit, from: last - Math.max(a, b), to: last - Math.min(a, b) }));
const LONG = [undefined, undefined, 'minute', 'hour', 'day', 'week', 'month'];
const someOf = (names) =>
  fc.nat(2).chain((length) => fc.shuffledSubarray(names, { minLength: length, maxLength: length }));
const anyQuery = fc
  .record({
    measure: fc.oneof(
      { weight: 3, arbitrary: fc.constantFrom('counted', 'filtered', 'impressions') },
      fc.constantFrom('owed', 'costed', 'cost', 'owedCosted', 'owedCost'),
    ),
    by: someOf([...Object.keys(VALUES), 'rule']),
    filters: someOf(Object.keys(VALUES)).chain((names) =>
      fc.tuple(...names.map((name) => fc.tuple(fc.constant(name), fc.constantFrom(...VALUES[name])))),
    ),
    time: fc.oneof(
      { weight: 5, arbitrary: fc.tuple(span('day', dayOf(now), 22), fc.constantFrom(undefined, 'day', ...LONG)) },
      { weight: 2, arbitrary: fc.tuple(span('minute', Math.floor(now / MINUTE), 4000), fc.constantFrom(...LONG)) },
      fc.tuple(span('tick', Math.floor(now / TICK), 6), fc.constantFrom(undefined, 'tick')),
    ),
  })
  .filter(
    ({ measure, by, time: [{ unit }] }) => measure !== 'impressions' || (!by.includes('rule') && unit !== 'tick'),
  );

const AMOUNTS = {
  counted: ({ rule }) => rule === 'counted',
  filtered: ({ rule }) => rule === 'blacklist',
  owed: ({ rule, user }, isCaught) => rule === 'counted' && user === 'caught' && isCaught,
  impressions: ({ shown = 0 }) => shown,
  costed: ({ rule, cost }) => rule === 'counted' && cost !== undefined,
  cost: ({ rule, cost = 0 }) => (rule === 'counted' ? cost : 0),
  owedCosted: (event, isCaught) => AMOUNTS.owed(event, isCaught) && AMOUNTS.costed(event),
  owedCost: (event, isCaught) => AMOUNTS.owed(event, isCaught) && AMOUNTS.cost(event),
};

function recount(events, isCaught, { measure, by, filters, time: [range, interval] }) {
  const sums = {};
  for (const event of events) {
    const at = range.unit === 'day' ? event.day : Math.floor(event.time / (range.unit === 'tick' ? TICK : MINUTE));
    const amount = Number(AMOUNTS[measure](event, isCaught));
    if (at < range.from || at > range.to || !amount || filters.some(([name, value]) => event[name] !== value)) continue;
    const start =
      interval === 'tick' ? event.time - (event.time % TICK) : interval && +local(event.time).startOf(interval);
    const key = JSON.stringify([start ?? 0, ...by.map((name) => event[name])]);
    sums[key] = (sums[key] ?? 0) + amount;
  }
  return sums;
}

async function keyed(report, { measure, by }, rows) {
  const names = {};
  for (const name of by.filter((each) => each !== 'rule'))
    names[name] = await report.runner.name(
      name,
      rows.map((row) => row[name]),
    );
  function valueOf(row, name) {
    if (name === 'rule') return verdictOfKey(row.rule);
    const { ad, group, [name]: region } = names[name].get(row[name]);
    return group ? group.name : ad ? ad.adId : region.name;
  }
  const entries = rows.map((row) => [
    JSON.stringify([row.time, ...by.map((name) => valueOf(row, name))]),
    row[measure],
  ]);
  expect(new Set(entries.map(([key]) => key)).size).toBe(rows.length);
  return Object.fromEntries(entries);
}

describe.each(MAIN_ENGINES)('on %s', (engine) => {
  it('every source of a query gives a recount, before and after a fold, packed, and after late clicks', async () => {
    setClock(NOW);
    const { store, pipeline, settings } = await openRuntime(testEnv(engine, { TIME_ZONE: ZONE }));
    const clickLog = new ClickLog(settings);
    onTestFinished(() => clickLog.close());
    const catalogue = ADS.map(({ ad, ...labels }) => ({ adId: ad, name: null, ...labels }));
    await store.change((db) => saveAds(db, catalogue, ['advertiser', 'adType']));
    const block = (userId) => store.change((db) => blockUsers(db, [{ userId, reason: 'manual' }], null));
    await block('bot');

    const [events, used] = [[], new Set()];
    let [seed, isCaught] = [0, false];
    async function send(count) {
      const [clicks, shown] = [++seed, ++seed].map((seed) => fc.sample(fc.noBias(anyEvent), { seed, numRuns: count }));
      const impressions = new ImpressionCounts();
      for (const event of shown) impressions.add(event, 7);
      await pipeline.submit({ source: 'http', clicks, rejections: [], impressions });
      const ruleOf = ({ user }) => (user === 'bot' || (user === 'caught' && isCaught) ? 'blacklist' : 'counted');
      events.push(...clicks.map((click) => ({ ...click, day: dayOf(click.time), rule: ruleOf(click) })));
      events.push(...shown.map((event) => ({ ...event, day: dayOf(event.time), shown: 7 })));
    }
    async function check() {
      const options = { signal: new AbortController().signal };
      await new Reports({ store, clickLog }, { scope: EVERYTHING, filter: {}, now }, options, true).runOnce(
        async (report) => {
          await report.runner.openLog(report.query({ measures: [], range: { unit: 'day', from: 19_000, to: 20_000 } }));
          for (const given of fc.sample(fc.noBias(anyQuery), { seed: ++seed, numRuns: 90 })) {
            const {
              measure,
              by,
              filters,
              time: [range, interval],
            } = given;
            const filter = Object.fromEntries(filters.map(([name, value]) => [name === 'ad' ? 'adId' : name, value]));
            const query = report.query({ measures: [measure], by, filter, range, interval });
            const wanted = recount(events, isCaught, given);
            for (const source of [...tablesFor(query, measure), 'log']) {
              const name = `${source.name ?? source} ${measure}`;
              const { rows, incompleteDays } = await report.runner.run(query, source);
              expect(incompleteDays).toEqual([]);
              expect(await keyed(report, given, rows), `${name}: ${JSON.stringify(given)}`).toEqual(wanted);
              if (rows.length > 0) used.add(source.name ?? source);
            }
          }
        },
      );
    }

    await send(400);
    await check();
    await new FoldRunner(store).fold();
    await block('caught');
    isCaught = true;
    await send(200);
    await check();
    await new FoldRunner(store).fold();
    await keepSums(store, { now: now + 5 * MINUTE, minClicks: 1, share: 1 });
    expect(await store.read((db) => db.models.packedSums.count())).toBeGreaterThan(100);
    await check();
    await send(8);
    await check();
    await new FoldRunner(store).fold();
    await check();
    expect([...used].sort()).toEqual([...new Set(SUM_TABLES.map(({ name }) => name)), 'log'].sort());
  });
});

it.each([
  [{}, 'days'],
  [{ by: ['province'] }, 'city_days'],
  [{ by: ['advertiser'] }, 'ad_days'],
  [{ by: ['area'], filter: { adType: 'x' } }, 'province_ad_days'],
  [{ by: ['ad'], filter: { city: 'x' } }, 'city_ad_days'],
  [{ by: ['slot'], filter: { advertiser: 'x' }, interval: 'month' }, 'slot_ad_days'],
  [{ by: ['slot'], filter: { channel: 'x' } }, 'log'],
  [{ filter: { province: 'x' }, interval: 'hour' }, 'province_minutes'],
  [{ filter: { city: 'x' }, interval: 'hour' }, 'log'],
  [{ filter: { adType: 'x' }, interval: 'hour' }, 'log'],
])('%j is read from %s', (given, wanted) => {
  const query = {
    scope: EVERYTHING,
    measures: ['counted'],
    by: [],
    filter: {},
    range: { unit: 'day', from: 1, to: 7 },
  };
  expect(plan({ ...query, ...given }).map(({ source }) => source.name ?? source)).toEqual([wanted]);
});
