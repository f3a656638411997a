// Spend is not stored. It is the price of each ad and day times what the query counted there, so it follows every
// correction and every change of terms.
import { isOfCosts, type Measure } from '@/lib/measures';
import { spendAt } from '@/lib/money';
import { forEachInTurns } from '@/server/columns/sliceable';
import { listPricesInScope } from '@/server/store/dashboard/own-data';
import { hasCosts } from '@/server/store/costs/costs';
import type { Price } from '@/server/store/terms/book';
import { daysOfRange } from './from-log';
import type { Answer, Grouping, Query, Row, TimeRange } from './query';
import type { QueryRunner } from './runner';

/** All that `chargeOf` may read. */
export const PRICED_MEASURES = [
  ...(['counted', 'filtered', 'owed', 'impressions', 'conversions'] as const),
  ...(['costed', 'cost', 'owedCosted', 'owedCost'] as const),
] as const satisfies Measure[];
export type PricedMeasure = (typeof PRICED_MEASURES)[number];

export interface Charge {
  /** What the price is multiplied by: billable clicks with no cost of their own, impressions or conversions. */
  quantity: number;
  /** The billable clicks that are charged their own cost, and those costs in billionths. That is only under `cpc`. */
  ownClicks: number;
  ownCost: bigint;
  /** In billionths, with `ownCost`. Null when there is no price and no click has a cost. */
  spend: bigint | null;
}

/** A measure that was not asked for counts as 0. */
export function chargeOf({ model, price }: Price, sums: Partial<Record<PricedMeasure, number>>): Charge {
  const { counted = 0, owed = 0, impressions = 0, conversions = 0 } = sums;
  const { costed = 0, cost = 0, owedCosted = 0, owedCost = 0 } = model === 'cpc' ? sums : {};
  const ownClicks = costed - owedCosted;
  const ownCost = costed === 0 ? 0n : BigInt(cost - owedCost) * 1000n;
  // A block can make a click owed after its day's owed costs were stored for good.
  const quantity = { cpc: Math.max(0, counted - owed - ownClicks), cpm: impressions, cpa: conversions }[model];
  const spend = price === null ? (costed === 0 ? null : ownCost) : spendAt(model, price, quantity) + ownCost;
  return { quantity, ownClicks, ownCost, spend };
}

/** It leaves out the measures of costs when no click of these days has one. */
export async function pricedMeasures(runner: QueryRunner, range: TimeRange): Promise<PricedMeasure[]> {
  const withCosts = await runner.read((db) => hasCosts(db, daysOfRange(runner.calendar, range)));
  return PRICED_MEASURES.filter((measure) => withCosts || !isOfCosts(measure));
}

export interface Spent {
  /** In billionths. Null where nothing has a price. */
  spend: bigint | null;
  /** The billable clicks that the spend is for, and those that have no price. */
  priced: number;
  unpriced: number;
  /** The conversions of the clicks that have a price, and their revenue in millionths. */
  conversions: number;
  revenue: bigint;
}

export const NOTHING_SPENT: Spent = { spend: null, priced: 0, unpriced: 0, conversions: 0, revenue: 0n };

export function addSpent(a: Spent, b: Spent): Spent {
  const spend = a.spend === null ? b.spend : a.spend + (b.spend ?? 0n);
  const [conversions, revenue] = [a.conversions + b.conversions, a.revenue + b.revenue];
  return { spend, priced: a.priced + b.priced, unpriced: a.unpriced + b.unpriced, conversions, revenue };
}

export type SpendQuery<G extends Grouping> = Omit<Query<never, G>, 'measures'>;
export type SpendAnswer<G extends Grouping> = Pick<Answer<never, G>, 'incompleteDays'> & {
  rows: (Row<never, G> & Spent)[];
};

/** The query whose rows are priced. Impressions by the minute are costly, so they are read only if they are billed. */
export async function pricedQuery<G extends Grouping>(
  runner: QueryRunner,
  query: SpendQuery<G>,
): Promise<Query<PricedMeasure | 'revenue', G | 'price'>> {
  const terms = await runner.terms();
  const prices = await runner.read((db) => listPricesInScope(db, query.scope, terms));
  const billsImpressions = prices.some(({ model }) => model === 'cpm');
  const isOfDays = query.range.unit === 'day' && !query.interval;
  const measures = (await pricedMeasures(runner, query.range)).filter(
    (measure) => measure !== 'impressions' || billsImpressions || isOfDays,
  );
  return { ...query, measures: [...measures, 'revenue'], by: [...query.by, 'price'] };
}

export async function sumSpend<G extends Grouping>(runner: QueryRunner, query: SpendQuery<G>): Promise<SpendAnswer<G>> {
  const { prices } = await runner.terms();
  const { rows: priced, incompleteDays } = await runner.run(await pricedQuery(runner, query));
  const keys = ['time', ...query.by] as const;
  const rows: SpendAnswer<G>['rows'] = [];
  await forEachInTurns(priced, (row) => {
    const { spend, ownClicks } = chargeOf(prices[row.price]!, row);
    const billable = row.counted - row.owed;
    const converted = spend === null ? NOTHING_SPENT : { conversions: row.conversions, revenue: BigInt(row.revenue) };
    const unpriced = prices[row.price]!.price === null ? Math.max(0, billable - ownClicks) : 0;
    const spent = { ...converted, spend, priced: billable - unpriced, unpriced };
    // The price is the last grouping, so the rows of one group come together.
    const last = rows.at(-1);
    if (last && keys.every((key) => last[key] === row[key])) Object.assign(last, addSpent(last, spent));
    else rows.push({ ...row, ...spent });
  });
  return { rows, incompleteDays };
}
