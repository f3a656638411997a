// Spend and the advertiser of a day, against a recount that prices each click by itself.
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseDay } from '@/lib/days';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { ImpressionCounts } from '@/server/pipeline/impression-counts';
import { blockUsers } from '@/server/store/blacklist/change-blocks';
import { findAd } from '@/server/store/catalogue/find-ads';
import { pruneLogDay } from '@/server/store/click-log/prune-rows';
import { fixCurrency, saveAdTerms, saveMoves } from '@/server/store/terms/terms';
import { correct, preview } from '@/tests/corrections/support';
import { MAIN_ENGINES } from '@/tests/support/runtime';
import { at, openDashboard, times } from './dashboard';

const NOW = '2024-03-20T12:00:00+08:00';
const DATES = ['2024-03-16', '2024-03-17', '2024-03-18', '2024-03-19', '2024-03-20'];
const WHOLE = { from: DATES[0], to: DATES.at(-1) };
const LISTED = { a1: 'North', a2: 'North', a3: 'South', a4: 'South', a5: null };
/** Prices are in millionths. */
const TERMS = [
  { ad: 'a1', date: '2024-03-01', price: 335_000 },
  { ad: 'a1', date: '2024-03-18', price: 1_429_999, model: 'cpc' },
  { ad: 'a2', date: '2024-03-17', price: 12_000_001, model: 'cpm' },
  { ad: 'a2', date: '2024-03-19', price: 2_000_000, advertiser: 'West' },
  { ad: 'a3', date: '2024-03-16', price: 500_000 },
  { ad: 'a3', date: '2024-03-20' },
  { ad: 'a5', date: '2024-03-18', price: 0, advertiser: 'South' },
];
const MOVES = [{ ad: 'a3', date: '2024-03-18', advertiser: 'North' }];

async function setTerms({ runtime: { store }, list }, terms = TERMS, moves = MOVES) {
  for (const [ad, advertiser] of Object.entries(LISTED)) await list(ad, { name: `Ad ${ad}`, advertiser });
  await store.change(async (db) => {
    const keyed = async ({ ad, date, ...rest }) => ({ ...rest, ad: (await findAd(db, ad)).id, day: parseDay(date) });
    const empty = { advertiser: null, model: null, dailyBudget: null, monthlyBudget: null };
    await fixCurrency(db, 'CNY');
    for (const { price, ...each } of terms)
      await saveAdTerms(db, [{ ...empty, ...(await keyed(each)), price: price === undefined ? null : BigInt(price) }]);
    for (const move of moves) await saveMoves(db, [await keyed(move)]);
  });
}

const anyEvent = fc
  .record({
    date: fc.constantFrom(...DATES),
    clock: fc.constantFrom('00:00:00.000', '09:30:00.000', '23:59:59.999'),
    place: fc.constantFrom({ province: 'Jiangsu', city: 'Nanjing' }, { province: 'Anhui', city: 'Hefei' }),
    ad: fc.constantFrom(...Object.keys(LISTED)),
    user: fc.constantFrom('caught', 'u1', 'u2', 'u3', 'u4', 'u5', 'u6'),
    channel: fc.constantFrom('app', 'web', null),
  })
  .map(({ date, clock, place, ...rest }) => {
    const terms = TERMS.findLast((each) => each.ad === rest.ad && each.date <= date);
    const moved = MOVES.find((each) => each.ad === rest.ad && date < each.date);
    const advertiser = terms?.advertiser ?? moved?.advertiser ?? LISTED[rest.ad];
    const time = Math.min(Date.parse(`${date}T${clock}+08:00`), Date.parse(NOW));
    return { ...place, ...rest, adId: rest.ad, date, time, ip: null, terms, advertiser };
  });

/** In billionths, which stay far below 2^53 here. */
function spendOf(events) {
  const priced = events.filter(({ terms }) => terms?.price !== undefined);
  const costOf = ({ terms, shown, user }) =>
    terms.model === 'cpm' ? (shown ?? 0) * terms.price : !shown && user !== 'caught' ? terms.price * 1000 : 0;
  return priced.length === 0 ? null : priced.reduce((sum, event) => sum + costOf(event), 0);
}

function billionthsOf(text) {
  if (text === null) return null;
  expect(text).toMatch(/^\d+\.\d{2,9}$/);
  const [whole, fraction] = text.split('.');
  return Number(whole + fraction.padEnd(9, '0'));
}

describe.each(MAIN_ENGINES)('on %s', (engine) => {
  it('spend, clicks and users follow the price and the advertiser of each day', async () => {
    const dashboard = await openDashboard(NOW, engine);
    const { runtime, rows, load } = dashboard;
    await setTerms(dashboard);
    const clicks = fc.sample(fc.noBias(anyEvent), { seed: 1, numRuns: 300 });
    const shown = fc.sample(fc.noBias(anyEvent), { seed: 2, numRuns: 80 }).map((event) => ({ ...event, shown: 7 }));
    const impressions = new ImpressionCounts();
    for (const event of shown) impressions.add(event, 7);
    await runtime.pipeline.submit({ source: 'http', clicks, rejections: [], impressions });
    await runtime.store.change((db) => blockUsers(db, [{ userId: 'caught', reason: 'manual' }], null));

    for (const filter of [
      {},
      { advertiser: 'North' },
      { advertiser: 'South', channel: 'app' },
      { province: 'Anhui' },
    ]) {
      const passes = (event) => Object.entries(filter).every(([name, value]) => event[name] === value);
      const [events, counted] = [[...clicks, ...shown].filter(passes), clicks.filter(passes)];
      for (const [by, field] of [['advertiser'], ['ad', 'adId'], ['province'], ['channel']]) {
        const name = field ?? by;
        const got = await rows('breakdown', { ...WHOLE, ...filter, by, users: true });
        const wanted = [...new Set(events.map((event) => event[name]))].map((value) => {
          const own = counted.filter((click) => click[name] === value);
          const spend = spendOf(events.filter((event) => event[name] === value));
          return [value, own.length, new Set(own.map(({ user }) => user)).size, spend];
        });
        const figures = got.map((row) => [row[name], row.clicks, row.users, billionthsOf(row.spend)]);
        expect(figures.sort(), JSON.stringify([filter, by])).toEqual(wanted.sort());
      }
      expect(billionthsOf((await load('spend', { ...WHOLE, ...filter })).totals.spend)).toBe(spendOf(events));
      expect(await rows('click-log', { ...WHOLE, ...filter })).toHaveLength(counted.length);

      for (const interval of ['day', 'hour']) {
        const points = await rows('series', { ...WHOLE, ...filter, interval, compare: 'a1,a2,a3' });
        for (const date of DATES) {
          const ofDay = points.filter(({ localTime }) => localTime.startsWith(date));
          const own = events.filter((event) => event.date === date && event.ad <= 'a3');
          expect(ofDay.reduce((sum, { spend }) => sum + billionthsOf(spend), 0)).toBe(spendOf(own) ?? 0);
        }
      }
      for (const { date, adId, advertiser, spend } of await rows('invalid-traffic', { ...WHOLE, ...filter })) {
        const own = events.filter((event) => event.date === date && event.ad === adId);
        expect([advertiser, billionthsOf(spend)]).toEqual([own[0].advertiser, spendOf(own)]);
      }
      await new FoldRunner(runtime.store).fold();
    }
  });

  it("a void of an advertiser takes only the days on which the ad was that advertiser's", async () => {
    const dashboard = await openDashboard(NOW, engine);
    const { runtime, send, rows } = dashboard;
    await setTerms(dashboard);
    await send(DATES.map((date) => at(`${date}T10:00:00+08:00`, { ad: 'a3' })));
    const { advertisers } = await preview(runtime, 'void', { ...WHOLE, adId: 'a3' });
    expect(advertisers).toMatchObject([
      { advertiser: 'South', billable: -3 },
      { advertiser: 'North', billable: -2 },
    ]);
    await correct(runtime, 'void', { ...WHOLE, advertiser: 'North' });
    expect((await rows('invalid-traffic', WHOLE)).map(({ counted }) => counted)).toEqual([0, 0, 1, 1, 1]);
  });
});

it('an ad with no price never shows as 0, and a viewer is sent no money', async () => {
  const dashboard = await openDashboard(NOW);
  const { send, rows, get, load, url } = dashboard;
  await send([...times(3, at(NOW)), ...times(2, at(NOW, { ad: 'a4' }))]);
  const readable = async () =>
    parse(await (await get('breakdown', { by: 'ad', format: 'csv', readable: true })).text(), { columns: true });
  expect((await readable())[0]).not.toHaveProperty('Spend');
  expect(await load('filters')).not.toHaveProperty('currency');

  await setTerms(dashboard);
  expect(await rows('breakdown', { by: 'ad' })).toMatchObject([
    { adId: 'a1', spend: '4.289997', costPerClick: '1.429999' },
    { adId: 'a4', spend: null, costPerClick: null },
  ]);
  expect((await readable()).map((row) => row.Spend)).toEqual(['4.289997', 'No price', '4.289997']);
  expect((await load('spend')).totals).toEqual({ spend: '4.289997', costPerClick: '1.429999', unpriced: 2 });

  for (const route of ['breakdown?by=ad&sort=spend&totals=true', 'series?totals=true', 'invalid-traffic?format=csv'])
    expect(await (await fetch(`${url}/api/v1/${route}`)).text()).not.toMatch(/spend|cost|4\.28|1\.42/i);
  const viewer = { advertiser: null, seesMoney: false };
  for (const [name, params] of [['regions', { users: true }], ['trends', { spend: true }], ['filters']])
    expect(JSON.stringify(await load(name, params, viewer))).not.toMatch(/spend|cost|CNY/i);
});

it('spend by ad outlives the click log, and a finer split is then unknown and not too high', async () => {
  const dashboard = await openDashboard(NOW);
  const { runtime, send, rows, get } = dashboard;
  await setTerms(dashboard);
  const day = '2024-03-17';
  await send(['u1', 'u2', 'caught'].map((user) => at(`${day}T10:00:00+08:00`, { user })));
  await runtime.store.change((db) => blockUsers(db, [{ userId: 'caught', reason: 'manual' }], null));
  await new FoldRunner(runtime.store).fold();
  await runtime.store.write((db) => pruneLogDay(db, parseDay(day), Date.now() + 1));
  expect(await rows('breakdown', { ...WHOLE, by: 'ad' })).toMatchObject([{ billable: 2, spend: '0.67' }]);
  expect(await rows('breakdown', { ...WHOLE, by: 'province' })).toMatchObject([{ billable: null, spend: null }]);
  const series = await (await get('series', { ...WHOLE, by: 'province', interval: 'day', totals: true })).json();
  expect(series).toMatchObject({ incompleteDays: [day], totals: { clicks: 3, spend: null } });
  expect(series.rows[1]).toMatchObject({ clicks: 3, spend: null });
});
