// Conversions in reports and bills, against sums that are added up from a plain list.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseDay } from '@/lib/days';
import { attributeAll } from '@/server/conversions/attribution';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { pruneLogDay } from '@/server/store/click-log/prune-rows';
import { adminOf, newToken } from '@/tests/access/client';
import { at, openDashboard } from '@/tests/dashboard/dashboard';
import { MAIN_ENGINES } from '@/tests/support/runtime';
import { convert } from './support';

const NOW = '2024-04-02T12:00:00+08:00';
const DATES = ['2024-03-29', '2024-03-30', '2024-03-31'];
const WHOLE = { from: DATES[0], to: DATES.at(-1) };
const LISTED = { a1: 'North', a2: 'North', a3: 'South' };

const anyClick = fc.record({
  date: fc.constantFrom(...DATES),
  clock: fc.constantFrom('00:00:00.000', '09:30:00.000', '23:59:59.999'),
  place: fc.constantFrom({ province: 'Jiangsu', city: 'Nanjing' }, { province: 'Anhui', city: 'Hefei' }),
  ad: fc.constantFrom(...Object.keys(LISTED)),
  ...Object.fromEntries(
    ['channel', 'device', 'campaign', 'slot'].map((name) => [name, fc.constantFrom('x', 'y', null)]),
  ),
  cents: fc.option(fc.integer({ min: 1, max: 99_999 }), { freq: 2 }),
});

/** Those with `cents` lead to an order of that value on the next day. a2 goes to South on the last day. */
const CLICKS = fc.sample(anyClick, { seed: 29, numRuns: 80 }).map(({ place, clock, ...one }, n) => ({
  ...{ ...place, ...one, adId: one.ad, user: `u${n}`, clickId: `c${n}`, ip: null },
  time: Date.parse(`${one.date}T${clock}+08:00`),
  hour: `${one.date} ${clock.slice(0, 2)}:00`,
  advertiser: one.ad === 'a2' && one.date === DATES[2] ? 'South' : LISTED[one.ad],
}));

const ordersOf = (clicks) => clicks.filter(({ cents }) => cents !== null);
const amount = (cents) => `${Math.floor(cents / 100)}.${`${cents % 100}`.padStart(2, '0')}`;
const centsOf = (clicks) => clicks.reduce((sum, { cents }) => sum + cents, 0);
const figuresOf = (clicks) => ({ conversions: ordersOf(clicks).length, revenue: amount(centsOf(clicks)) });

async function openShop(engine) {
  const desk = await openDashboard(NOW, engine);
  const admin = adminOf(desk);
  for (const [ad, advertiser] of Object.entries(LISTED)) await desk.list(ad, { advertiser });
  await desk.send(CLICKS);
  async function order(clicks = CLICKS) {
    const orders = ordersOf(clicks).map(({ clickId, time, cents }) => ({
      ...{ orderId: `order-${clickId}`, clickId, time: time + 86_400_000, value: BigInt(cents) * 10_000n },
    }));
    await convert(desk.runtime, orders);
    await attributeAll(desk.runtime);
  }
  return { ...desk, admin, order, terms: (ad, day, body) => admin.ok('PUT', `/api/v1/ads/${ad}/terms/${day}`, body) };
}

describe.each(MAIN_ENGINES)('on %s', (engine) => {
  it("reports conversions on their click's time and keys, also after the log is pruned", async () => {
    const { runtime, rows, order, terms } = await openShop(engine);
    await terms('a2', DATES[2], { advertiser: 'South' });
    await order();
    const breakdown = (query) => rows('breakdown', { ...WHOLE, billable: false, ...query });
    async function expectRows(by, filter = {}) {
      const field = by === 'ad' ? 'adId' : by;
      const clicks = CLICKS.filter((one) => Object.entries(filter).every(([name, value]) => one[name] === value));
      const found = await breakdown({ by, ...filter });
      expect(found).toHaveLength(new Set(clicks.map((one) => one[field])).size);
      for (const row of found) {
        const own = clicks.filter((one) => one[field] === row[field]);
        expect(row).toMatchObject({ ...figuresOf(own), conversionRate: ordersOf(own).length / own.length });
      }
    }
    const groupings = ['ad', 'advertiser', 'province', 'city', 'channel', 'device', 'campaign', 'slot'];
    for (const by of groupings) await expectRows(by);
    await expectRows('city', { advertiser: 'South' });
    await expectRows('advertiser', { slot: 'x' });
    await expectRows('ad', { province: 'Anhui' });
    for (const point of await rows('series', { ...WHOLE, interval: 'hour', compare: 'a1' }))
      expect(point).toMatchObject(figuresOf(CLICKS.filter(({ ad, hour }) => ad === 'a1' && hour === point.localTime)));
    const sorted = (await breakdown({ by: 'ad', sort: 'revenue', order: 'asc' })).map(({ revenue }) => Number(revenue));
    expect(sorted).toEqual(sorted.toSorted((a, b) => a - b));

    await new FoldRunner(runtime.store).fold();
    for (const date of DATES) await runtime.store.write((db) => pruneLogDay(db, parseDay(date), 2 ** 50));
    for (const by of groupings) await expectRows(by);
  });

  it('bills cpa terms by the conversions, and adjusts a closed month when an order is withdrawn', async () => {
    const { admin, rows, order, terms, load } = await openShop(engine);
    await terms('a3', DATES[0], { model: 'cpa', price: '12.50' });
    await order();
    const own = CLICKS.filter(({ ad }) => ad === 'a3');
    const [orders, spend] = [ordersOf(own), 1250 * ordersOf(own).length];
    const figures = { spend: amount(spend), costPerConversion: '12.50', returnOnSpend: centsOf(own) / spend };
    const byAd = Object.fromEntries((await rows('breakdown', { ...WHOLE, by: 'ad' })).map((row) => [row.adId, row]));
    expect(byAd).toMatchObject({ a3: figures, a1: { spend: null, costPerConversion: null, returnOnSpend: null } });
    // The orders of the ads that have no price must not make the others look better.
    expect((await load('spend', WHOLE)).totals).toMatchObject(figures);

    const south = async (month) =>
      (await rows('statements', { month })).find(({ advertiser }) => advertiser === 'South');
    await admin.ok('POST', '/api/v1/statements/close', { month: '2024-03' });
    const closed = await south('2024-03');
    expect(closed).toMatchObject({ total: amount(spend), lines: [{ model: 'cpa', quantity: orders.length }] });
    await admin.ok('DELETE', `/api/v1/conversions/order-${orders[0].clickId}`);
    expect(await south('2024-04')).toMatchObject({ total: '-12.50', lines: [{ kind: 'adjustment' }] });
    expect(await south('2024-03')).toMatchObject({ total: closed.total });
  });
});

it('shows conversions only where there are some, and revenue only to those who see money', async () => {
  const shop = await openShop('sqlite');
  const path = `/api/v1/breakdown?${new URLSearchParams({ ...WHOLE, by: 'ad' })}`;
  const header = async (caller) => (await caller.get(`${path}&format=csv`)).split('\n')[0];
  const scopeOf = (advertiser) => ({ advertiser, seesMoney: true });
  expect(await header(shop.admin)).not.toMatch(/conversion|revenue/i);
  expect(await shop.load('filters')).not.toHaveProperty('conversions');

  const north = CLICKS.filter(({ ad }) => ad === 'a1');
  await shop.order(north);
  const viewer = await newToken(shop, 'viewer');
  expect(await header(shop.admin)).toMatch(
    /,Conversions,Conversion rate,Revenue,Cost per conversion,Return on spend\s*$/,
  );
  expect(await header(viewer)).toMatch(/,Conversions,Conversion rate\s*$/);
  for (const route of [path, `/api/v1/series?${new URLSearchParams(WHOLE)}`, '/api/v1/conversions'])
    expect(JSON.stringify(await viewer.get(route))).not.toMatch(/revenue|value|spend|cost|userId|clickId/i);
  const overview = async (scope) => (await shop.load('overview', WHOLE, scope)).totals;
  expect(await overview({ advertiser: null, seesMoney: false })).not.toHaveProperty('revenue');
  expect(await overview(scopeOf('North'))).toMatchObject(figuresOf(north));
  expect(await overview(scopeOf('South'))).not.toHaveProperty('conversions');
  expect(await shop.load('filters', {}, scopeOf('South'))).not.toHaveProperty('conversions');
});

it('refuses a revenue that it cannot add exactly', async () => {
  const { runtime, send, get, rows } = await openDashboard(NOW);
  await send([at(`${DATES[0]}T10:00:00+08:00`)]);
  const time = Date.parse(NOW);
  const large = (n) => ({ orderId: `o${n}`, user: 'u1', time, value: 10n ** 15n - 1n });
  await convert(runtime, [1, 2, 3, 4, 5, 6, 7, 8, 9].map(large));
  await attributeAll(runtime);
  expect(await rows('breakdown', { ...WHOLE, by: 'ad' })).toMatchObject([{ revenue: '8999999999.999991' }]);
  await convert(runtime, [10, 11].map(large));
  await attributeAll(runtime);
  expect(await (await get('breakdown', { ...WHOLE, by: 'ad' })).json()).toMatchObject({ code: 'too_much_revenue' });
});
