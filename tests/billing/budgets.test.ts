import { Redis } from 'ioredis';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { startRedis } from '@/scripts/services/redis';
import { raiseBudgetAlerts } from '@/server/alerts/budgets';
import { attributeAll } from '@/server/conversions/attribution';
import { budgetFeatures } from '@/server/features/budgets';
import { Publisher } from '@/server/redis/publisher';
import { newToken } from '@/tests/access/client';
import { seeded } from '@/tests/chaos/random';
import { convert } from '@/tests/conversions/support';
import { click, count, MAIN_ENGINES, openRuntime } from '@/tests/support/runtime';
import { BillingModel, decimal, sum } from './model';
import { openBilling } from './support';

const at = (time) => Date.parse(`2024-${time}+08:00`);

function movableClock(time) {
  const spy = vi.spyOn(Date, 'now').mockReturnValue(at(time));
  onTestFinished(() => spy.mockRestore());
  return (later) => spy.mockReturnValue(at(later));
}

function budgetsOf(runtime) {
  const { budgets, work } = budgetFeatures(runtime);
  onTestFinished(() => work.stop());
  return budgets;
}

/** What `/budgets` should say, from the model's charges. */
function standingOf(model, today) {
  const days = Array.from({ length: Number(today.slice(8)) }, (_, index) => `2024-03-0${index + 1}`);
  const advertiserOn = (ad, day) => model.termsOn(ad, day).advertiser ?? model.catalogue[ad];
  const spendOf = (ad, day) => sum(model.chargesOn(ad, day).map(({ spend }) => spend));
  /** What the holder's budgets allow on each day, and what they have left after today. */
  function limit(holder, amounts) {
    let [billed, left] = [0n, undefined];
    const allowed = days.map((day, index) => {
      const { dailyBudget, monthlyBudget } = model.termsOn(holder, day);
      const rooms = [dailyBudget && decimal(dailyBudget), monthlyBudget && decimal(monthlyBudget) - billed];
      const room = rooms.filter((each) => each !== undefined).sort((a, b) => Number(a - b))[0];
      const amount = room === undefined || amounts[index] < room ? amounts[index] : room < 0n ? 0n : room;
      billed += amount;
      left = room === undefined ? undefined : room > amount ? room - amount : 0n;
      return amount;
    });
    return { allowed, left };
  }
  const ads = Object.keys(model.catalogue);
  const spendFor = (ad, advertiser) =>
    days.map((day) => (advertiserOn(ad, day) === advertiser ? spendOf(ad, day) : 0n));
  return ads.flatMap((adId) => {
    const advertiser = advertiserOn(adId, today);
    const ofAds = ads.map((ad) => limit(ad, spendFor(ad, advertiser)));
    const together = days.map((_, index) => sum(ofAds.map(({ allowed }) => allowed[index])));
    const lefts = [ofAds[ads.indexOf(adId)].left, limit(advertiser, together).left].filter(
      (each) => each !== undefined,
    );
    if (lefts.length === 0) return [];
    const [spentToday, spentThisMonth] = [spendOf(adId, today), sum(spendFor(adId, advertiser))];
    const leftToday = lefts.sort((a, b) => Number(a - b))[0];
    return { adId, advertiser, spentToday, spentThisMonth, leftToday, exhausted: leftToday === 0n };
  });
}

describe.each(MAIN_ENGINES)('on %s', (engine) => {
  test('budgets follow a plain model through late clicks, blocks, voids, moves and new days', async () => {
    const moveClock = movableClock('03-03T13:00');
    const billing = await openBilling(engine, { DAILY_CLICK_CAP: '100000' });
    const { admin, runtime } = billing;
    const { below, pick } = seeded(engine.length);
    const model = new BillingModel(['2024-03'], { a: 'Acme', b: 'Acme', c: 'Cleo' }, decimal('0.01'));
    let today = 3;
    const someDay = () => `2024-03-0${pick([today, today, 1 + below(today)])}`;
    const someBudgets = () => ({
      dailyBudget: pick([undefined, undefined, '0', '2.01', '6']),
      monthlyBudget: pick([undefined, '9', '25']),
    });
    async function setTerms(set, holder, day, terms) {
      await set(holder, day, terms);
      (model.terms[holder] ??= {})[day] = terms;
    }
    const steps = {
      async clicks() {
        const clicks = Array.from({ length: 6 }, () => {
          const [day, ad, user, cost] = [
            someDay(),
            pick(['a', 'b', 'c']),
            `u${below(9)}`,
            pick([undefined, undefined, '0.7']),
          ];
          const [time, clickId] = [Date.parse(`${day}T12:00+08:00`), `c${model.clicks.length}`];
          model.addClick({ day, time, ad, user, cost, clickId });
          return click({ time, ad, user, clickId, cost: cost ? 700_000 : null });
        });
        await count(runtime, clicks);
        if (below(2) === 0) await runtime.pipeline.foldCommitted();
      },
      async conversion() {
        const { time, clickId } = model.conversions[model.conversions.push(pick(model.clicks)) - 1];
        await convert(runtime, [{ time: time + 1, clickId, orderId: `${model.conversions.length}` }]);
      },
      adTerms: () =>
        setTerms(billing.setTerms, pick(['a', 'b', 'c']), someDay(), {
          ...{ advertiser: pick([undefined, 'Acme', 'Cleo']), model: pick(['cpc', 'cpc', 'cpa']), price: '0.335' },
          ...someBudgets(),
        }),
      advertiserTerms: () => setTerms(billing.setBudgets, pick(['Acme', 'Cleo']), someDay(), someBudgets()),
      async block() {
        const user = `u${below(4)}`;
        if (model.blocked.has(user)) return;
        await admin.ok('PUT', `/api/v1/blacklist/${user}`, {});
        model.block(user);
      },
      async voidClicks() {
        const { user } = pick(model.clicks);
        const { id } = await billing.correct({ kind: 'void', userId: user });
        for (const each of model.clicks) if (each.user === user) each.voidedBy ??= id;
      },
    };
    for (const [ad, advertiser] of Object.entries(model.catalogue)) {
      await admin.ok('PUT', `/api/v1/ads/${ad}`, { name: ad, advertiser });
      await setTerms(billing.setTerms, ad, '2024-03-01', { price: '0.5', ...someBudgets() });
    }
    const seen = new Set();
    for (let step = 0; step < 60; step++) {
      if (step % 15 === 14) moveClock(`03-0${++today}T13:00`);
      const name = step === 0 ? 'clicks' : pick([...Object.keys(steps), 'clicks', 'clicks', 'conversion']);
      await steps[name]();
      await attributeAll(runtime);
      const rows = (await admin.get('/api/v1/budgets')).rows.map((row) => ({
        ...{ adId: row.adId, advertiser: row.advertiser, exhausted: row.exhausted, leftToday: decimal(row.leftToday) },
        ...{ spentToday: decimal(row.spentToday), spentThisMonth: decimal(row.spentThisMonth) },
      }));
      expect(rows, `after step ${step}, ${name}`).toEqual(standingOf(model, `2024-03-0${today}`));
      for (const { exhausted } of rows) seen.add(exhausted);
    }
    expect(seen.size).toBe(2);
  });

  test('80% and 100% of a budget each raise one alert, and a raised budget raises them again', async () => {
    movableClock('03-03T13:00');
    const billing = await openBilling(engine);
    await billing.admin.ok('PUT', '/api/v1/ads/a', { name: 'Tea', advertiser: 'Acme' });
    await billing.setTerms('a', '2024-03-01', { price: '1', dailyBudget: '10' });
    const instances = [billing.runtime, await openRuntime(billing.env)].map((each) => [each, budgetsOf(each)]);
    async function textsAfter(clicks) {
      await billing.send(clicks, 'a', '2024-03-03');
      await Promise.all(instances.map(([runtime, budgets]) => raiseBudgetAlerts(runtime, budgets, Date.now())));
      return (await billing.admin.get('/api/v1/alerts')).rows.map(({ text }) => text).reverse();
    }
    const [low, usedUp] = [
      'Ad a (Tea) has used 80% of its daily budget.',
      'Ad a (Tea) has used up its daily budget. Further spend is not billed.',
    ];
    expect(await textsAfter(7)).toEqual([]);
    expect(await textsAfter(1)).toEqual([low]);
    expect(await textsAfter(1)).toEqual([low]);
    expect(await textsAfter(1)).toEqual([low, usedUp]);
    await billing.setTerms('a', '2024-03-03', { price: '1', dailyBudget: '20' });
    expect(await textsAfter(6)).toEqual([low, usedUp, low]);
  });
});

test('an exhausted ad is in Redis until its budget is raised or the day ends', async () => {
  const service = await startRedis();
  const redis = new Redis(service.address);
  const moveClock = movableClock('03-03T23:58');
  const billing = await openBilling();
  const publisher = new Publisher(billing.runtime, service.address, budgetsOf(billing.runtime));
  onTestFinished(async () => {
    await publisher.close();
    redis.disconnect();
    await service.stop();
  });
  const expectExhausted = (ads) =>
    expect
      .poll(() => publisher.publish(Date.now()).then(async () => (await redis.smembers('exhausted_ads')).sort()))
      .toEqual(ads);
  for (const ad of ['a', 'b', 'c'])
    await billing.setTerms(ad, '2024-03-01', { advertiser: ad === 'a' ? 'Acme' : 'Cleo', price: '1' });
  await billing.setTerms('a', '2024-03-02', { advertiser: 'Acme', price: '1', dailyBudget: '3' });
  await billing.setBudgets('Cleo', '2024-03-01', { dailyBudget: '2' });
  await billing.send(3, 'a', '2024-03-03');
  await billing.send(2, 'b', '2024-03-03');
  await expectExhausted(['a', 'b', 'c']);
  await billing.setTerms('a', '2024-03-02', { advertiser: 'Acme', price: '1', dailyBudget: '4' });
  moveClock('03-03T23:59');
  await expectExhausted(['b', 'c']);
  moveClock('03-04T00:00');
  await expectExhausted([]);
});

test('an ad server learns when a budget will run out at the present pace, and a viewer is refused', async () => {
  movableClock('03-03T12:05');
  const billing = await openBilling();
  await billing.setTerms('a', '2024-03-01', { advertiser: 'Acme', price: '2', dailyBudget: '100' });
  await billing.send(10, 'a', '2024-03-03');
  const { rows } = await (await newToken(billing, 'ad-server')).get('/api/v1/budgets');
  // 20 in the last five minutes leaves 80 for twenty more.
  expect(rows).toMatchObject([{ adId: 'a', leftToday: '80.00', runsOutAt: new Date(at('03-03T12:25')).toISOString() }]);
  expect((await (await newToken(billing, 'viewer')).send('GET', '/api/v1/budgets')).status).toBe(403);
});
