// What a correction's changes are worth, before any budget.
import { NO_COST } from '@/lib/click';
import { groupItems } from '@/lib/group-items';
import { BILLIONTHS, formatAmount, spendAt } from '@/lib/money';
import type { Preview } from '@/lib/schemas/corrections';
import type { AdChange } from '@/server/store/corrections/changes';
import type { TermsBook } from '@/server/store/terms/book';
import type { Click } from './judge/user';

/** The change of the billable clicks that have a cost of their own, and of those costs in millionths. */
export class CostChanges {
  private readonly rows = new Map<string, { day: number; ad: number; clicks: number; cost: bigint }>();

  /** `billable` is 1 for a click that starts to be billed, and -1 for one that stops. */
  add({ day, ad, cost }: Click, billable: number): void {
    if (cost === NO_COST || billable === 0) return;
    const key = `${day} ${ad}`;
    const row = this.rows.get(key) ?? this.rows.set(key, { day, ad, clicks: 0, cost: 0n }).get(key)!;
    row.clicks += billable;
    row.cost += BigInt(billable * cost);
  }

  list(): { day: number; ad: number; clicks: number; cost: bigint }[] {
    return [...this.rows.values()];
  }
}

/** Undefined in a store that has no amounts. */
export function priceChanges(
  terms: TermsBook,
  changes: Required<AdChange>[],
  costs: CostChanges,
  advertiserOf: (row: AdChange) => string | null,
): Preview['money'] {
  const { currency } = terms;
  if (currency === null) return undefined;
  const priceOf = ({ ad, day }: AdChange): TermsBook['prices'][number] => terms.prices[terms.priceNumberOf(ad, day)]!;
  const priced = changes.map((row) => {
    const { model, price } = priceOf(row);
    const quantity = { cpc: row.counted - row.owed, cpm: row.impressions, cpa: 0 }[model];
    return { ...row, spend: spendAt(model, price ?? 0n, quantity) };
  });
  // A click's own cost takes the place of the price that it was given above.
  const own = costs
    .list()
    .filter((row) => priceOf(row).model === 'cpc')
    .map((row) => ({ ...row, spend: row.cost * 1000n - spendAt('cpc', priceOf(row).price ?? 0n, row.clicks) }));
  const total = (rows: { spend: bigint }[]): string =>
    formatAmount(
      rows.reduce((sum, { spend }) => sum + spend, 0n),
      BILLIONTHS,
      currency,
    );
  const all = [...priced, ...own];
  return {
    currency,
    spend: total(all),
    advertisers: [...groupItems(all, advertiserOf)].map(([advertiser, rows]) => ({ advertiser, spend: total(rows) })),
    leavesOutConversions: changes.some((row) => priceOf(row).model === 'cpa'),
  };
}
