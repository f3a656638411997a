import { expect, test } from 'vitest';
import { attributeAll } from '@/server/conversions/attribution';
import { ImpressionCounts } from '@/server/pipeline/impression-counts';
import { verify } from '@/server/verify/verify';
import { seeded } from '@/tests/chaos/random';
import { convert } from '@/tests/conversions/support';
import { click, IS_FULL_RUN } from '@/tests/support/runtime';
import { BillingModel, decimal, sum } from './model';
import { openBilling } from './support';

const MONTHS = ['2023-09', '2023-10', '2023-11', '2023-12', '2024-01', '2024-02', '2024-03'];
const ADVERTISERS = ['Acme', '北辰', 'Cleo'];
const CATALOGUE = { a: 'Acme', b: 'Acme', c: '北辰', d: null };
const ADS = Object.keys(CATALOGUE);
const PRICES = ['0.335', '1.005', '2.5', '0.000001', '17.499999', '0', '123456.789012'];
const BUDGETS = [undefined, undefined, undefined, '0', '1.004', '3', '4.5', '12'];

/** The clocks of Asunción skipped the midnight that began October 2023, and those of Lord Howe moved by half an hour. */
const STORES = [
  { engine: 'sqlite', zone: 'Asia/Shanghai', currency: 'CNY', unit: '0.01' },
  { engine: 'mysql', zone: 'America/Asuncion', currency: 'JPY', unit: '1' },
  { engine: 'sqlite', zone: 'Australia/Lord_Howe', currency: 'KWD', unit: '0.001' },
];
const SEEDS = Array.from({ length: IS_FULL_RUN ? 6 : 1 }, (_, index) => index + Number(process.env.BILLING_SEED ?? 1));
const STEPS = IS_FULL_RUN ? 120 : 35;

/** For each month, the first instant by the zone's own clock. */
function monthStarts(timeZone) {
  const { format } = new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short' });
  const starts = MONTHS.map((month) => {
    let time = Date.parse(`${month}-01T00:00:00Z`) - 15 * 3_600_000;
    while (format(time) < `${month}-01`) time += 15 * 60_000;
    return time;
  });
  return { starts, dayOf: format };
}

function describeLine({ kind, month, adId, model, price, quantity }) {
  if (kind === 'charge') return `charge ${adId} ${model} ${price === null ? null : decimal(price)} ${quantity}`;
  return kind === 'adjustment' ? `adjustment ${month}` : kind;
}

test.each(STORES.flatMap((store, index) => SEEDS.map((seed) => ({ ...store, seed: seed * 10 + index }))))(
  'statements follow a plain model on $engine, in $zone and $currency, with seed $seed',
  async ({ engine, zone, currency, unit, seed }) => {
    const billing = await openBilling(engine, { TIME_ZONE: zone, CURRENCY: currency, DAILY_CLICK_CAP: '100000' });
    const { admin, runtime } = billing;
    const { below, pick } = seeded(seed);
    const { starts, dayOf } = monthStarts(zone);
    const model = new BillingModel(MONTHS, CATALOGUE, decimal(unit));
    const voids = [];
    const decimals = unit.split('.')[1]?.length ?? 0;
    const amountShape = new RegExp(`^-?\\d+${decimals > 0 ? `\\.\\d{${decimals}}` : ''}$`);

    /** Near the edge of one of the first months, so that many steps meet on the same days. */
    const someTime = () => pick(starts.slice(1, 3)) + pick([-36 * 3_600_000, -1, -1, 0, 0, 30 * 3_600_000]);
    const someBudgets = () => ({ dailyBudget: pick(BUDGETS), monthlyBudget: pick(BUDGETS) });
    async function setTerms(path, holder, day, terms) {
      await admin.ok('PUT', `/api/v1/${path}/${encodeURIComponent(holder)}/terms/${day}`, terms);
      (model.terms[holder] ??= {})[day] = terms;
    }

    /** Its preview says how the spend of the ads that are not under cpa changes. */
    async function correct(request, changeModel) {
      const spend = () => {
        const days = [...new Set(model.clicks.map(({ day }) => day))];
        const charges = days.flatMap((day) => ADS.flatMap((ad) => model.chargesOn(ad, day)));
        return sum(charges.filter((charge) => charge.model !== 'cpa').map((charge) => charge.spend));
      };
      const [before, { money }] = [spend(), await admin.ok('POST', '/api/v1/corrections/preview', request)];
      changeModel((await billing.correct(request)).id);
      expect(decimal(money.spend)).toBe(spend() - before);
    }

    const steps = {
      async clicks() {
        const impressions = new ImpressionCounts();
        const clicks = Array.from({ length: 12 }, () => {
          const [time, ad, user] = [someTime(), pick(ADS), `u${below(6)}`];
          const cost = pick([undefined, undefined, undefined, '0', '0.123457']);
          const clickId = `c${model.clicks.length}`;
          model.addClick({ day: dayOf(time), time, ad, user, cost, clickId });
          if (below(3) === 0) {
            model.impressions.push({ day: dayOf(time), ad, count: 1 + below(900) });
            impressions.add(click({ time, ad }), model.impressions.at(-1).count);
          }
          return click({ time, ad, user, clickId, cost: cost ? Number(decimal(cost) / 1000n) : null });
        });
        await runtime.pipeline.submit({ source: 'simulator', clicks, rejections: [], impressions });
        if (below(2) === 0) await runtime.pipeline.foldCommitted();
      },
      async conversions() {
        const clicks = Array.from({ length: 8 }, () => pick(model.clicks));
        const first = model.conversions.push(...clicks) - clicks.length;
        const orders = clicks.map(({ time, clickId }, index) => ({
          time: time + 1,
          clickId,
          orderId: `${first + index}`,
        }));
        await convert(runtime, orders);
      },
      adTerms: () =>
        setTerms('ads', pick(ADS), dayOf(someTime()), {
          ...{ advertiser: pick([undefined, ...ADVERTISERS]), model: pick(['cpc', 'cpc', 'cpm', 'cpa']) },
          ...{ price: pick([undefined, ...PRICES]), ...someBudgets() },
        }),
      advertiserTerms: () => setTerms('advertisers', pick(ADVERTISERS.slice(0, 2)), dayOf(someTime()), someBudgets()),
      async removeTerms() {
        const ad = pick(ADS);
        const day = pick(Object.keys(model.terms[ad] ?? {}).slice(1));
        if (!day) return;
        await admin.ok('DELETE', `/api/v1/ads/${ad}/terms/${day}`);
        delete model.terms[ad][day];
      },
      async blockOrUnblock() {
        const user = `u${below(4)}`;
        const isBlocked = model.blocked.delete(user);
        await admin.ok(isBlocked ? 'DELETE' : 'PUT', `/api/v1/blacklist/${user}`, {});
        if (!isBlocked) model.block(user);
      },
      async voidClicks() {
        const isCounted = (each) => !each.isFiltered && !each.voidedBy;
        const { user, ad } = pick(model.clicks.filter(isCounted));
        await correct({ kind: 'void', userId: user, adId: ad }, (id) => {
          for (const each of model.clicks)
            if (each.user === user && each.ad === ad && isCounted(each)) each.voidedBy = id;
          voids.push(id);
        });
      },
      async undoVoid() {
        const id = voids.pop();
        if (!id) return;
        await correct({ kind: 'undo', correctionId: id }, () => {
          for (const each of model.clicks) if (each.voidedBy === id) each.voidedBy = undefined;
        });
      },
      async close() {
        const month = model.firstOpenMonth ?? pick(MONTHS.slice(0, 2));
        if (month === MONTHS.at(-1)) return;
        await billing.close(month);
        model.close(ADVERTISERS, month);
      },
    };
    const names = [...Object.keys(steps).filter((name) => name !== 'close'), 'clicks', 'adTerms'];

    for (const [ad, advertiser] of Object.entries(CATALOGUE)) {
      await admin.ok('PUT', `/api/v1/ads/${ad}`, { name: ad, advertiser });
      await setTerms('ads', ad, '2023-09-01', { model: 'cpc', price: pick(PRICES.slice(0, 3)), ...someBudgets() });
    }
    await steps.clicks();
    const issued = {};
    const kinds = new Set();
    for (let step = 1; step <= STEPS; step++) {
      const name = step % Math.floor(STEPS / 5) === 0 ? 'close' : pick(names);
      await steps[name]();
      await attributeAll(runtime);
      const where = `after step ${step}, ${name}`;
      const billed = {};
      for (const month of MONTHS.filter((each) => each <= '2023-11' || each <= model.firstOpenMonth)) {
        const rows = await billing.list(month);
        if (month < model.firstOpenMonth) expect(rows, where).toEqual((issued[month] ??= rows));
        const found = {};
        for (const { advertiser, number, lines, total } of rows) {
          const amounts = lines.map((line) => [describeLine(line), decimal(line.amount)]);
          found[advertiser] = { number, lines: Object.fromEntries(amounts) };
          expect(total).toMatch(amountShape);
          expect(decimal(total)).toBe(sum(amounts.map(([, amount]) => amount)));
          for (const line of lines) {
            kinds.add(line.kind);
            if (line.kind === 'adjustment') expect(line.causes, where).not.toEqual([]);
            const key = `${advertiser} ${line.month ?? month}`;
            billed[key] = (billed[key] ?? 0n) + decimal(line.amount);
          }
        }
        expect(found, `${month} ${where}`).toEqual(model.statements(ADVERTISERS, month));
      }
      // All that was billed for a month, with its waiting adjustment, is the month as it works out now.
      for (const month of MONTHS.slice(0, 3))
        for (const advertiser of ADVERTISERS)
          expect(billed[`${advertiser} ${month}`] ?? 0n, where).toBe(model.totalOf(advertiser, month));
    }
    expect([...kinds].sort()).toEqual(['adjustment', 'charge', 'over_budget']);
    expect(await verify(billing.store)).toMatchObject({ differences: [], damaged: [] });
  },
);
