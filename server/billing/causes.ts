// Says what caused an adjustment, by comparing the basis that a month was last billed on with a later one. The amount
// of an adjustment never depends on this.
import { compareIds } from '@/lib/click';
import { formatDay } from '@/lib/days';
import { BILLIONTHS, formatAmount } from '@/lib/money';
import { type AdjustmentCause, type Cause, CAUSES, type LineDay } from '@/lib/schemas/statements';
import type { AdChange } from '@/server/store/corrections/changes';
import { type Basis, type BasisDay, budgetsOn, emptyDay, keyOfDay } from './basis';
import { clicksOf, type Wording } from './lines';

const NAMED_ADS = 5;
const NO_DAY = emptyDay(0, 0);

export interface Comparison {
  before: Basis;
  after: Basis;
  /** What corrections did between the two, by `keyOfDay`. */
  corrected: ReadonlyMap<string, Required<AdChange>>;
  /** For a day and ad that only one of the two has: whether the ad was, or has become, somebody else's on that day. */
  hasMoved(day: BasisDay, isGone: boolean): boolean;
  /** The month had traffic when it was last billed, but none with a price, so no basis was stored. */
  wasUnpriced: boolean;
}

export interface DayChange {
  before: BasisDay;
  after: BasisDay;
  /** The billable clicks that each cause added. */
  causes: Map<Cause, number>;
}

const billableOf = ({ counted, owed }: BasisDay): number => counted - owed;

/** The days and ads that differ and have a price on either side, oldest first. */
export function listChanges(comparison: Comparison): DayChange[] {
  const [before, after] = [comparison.before, comparison.after].map(
    ({ days }) => new Map(days.map((day) => [keyOfDay(day), day])),
  );
  const changes: DayChange[] = [];
  for (const [key, { day, ad }] of new Map([...before!, ...after!])) {
    const [was, is] = [before!.get(key), after!.get(key)];
    if ((was?.spend ?? null) === null && (is?.spend ?? null) === null) continue;
    const causes = findCauses(comparison, key, was, is);
    if (causes.size > 0) changes.push({ before: was ?? emptyDay(day, ad), after: is ?? emptyDay(day, ad), causes });
  }
  return changes.sort((a, b) => a.after.day - b.after.day);
}

function findCauses(comparison: Comparison, key: string, was?: BasisDay, is?: BasisDay): DayChange['causes'] {
  const causes: DayChange['causes'] = new Map();
  const present = (is ?? was)!;
  if (!was || !is) {
    if (comparison.wasUnpriced && present.price !== null) return causes.set('price', 0);
    if (comparison.hasMoved(present, !is)) return causes.set('advertiser', billableOf(present) * (is ? 1 : -1));
  } else {
    if (was.model !== is.model || was.price !== is.price) causes.set('price', 0);
    const budgets = budgetsOn(comparison.before, was);
    if (budgetsOn(comparison.after, is).some((budget, index) => budget !== budgets[index])) causes.set('budget', 0);
  }

  // Whatever no correction accounts for was a late click if it was counted, and a block if it was credited.
  const grown = (measure: 'counted' | 'owed' | 'impressions'): number =>
    (is ?? NO_DAY)[measure] - (was ?? NO_DAY)[measure];
  const { counted = 0, owed = 0, impressions = 0 } = comparison.corrected.get(key) ?? {};
  const billsImpressions = was?.model === 'cpm' || is?.model === 'cpm';
  if (counted !== 0 || owed !== 0 || (billsImpressions && impressions !== 0)) causes.set('correction', counted - owed);
  if (grown('counted') !== counted || (billsImpressions && grown('impressions') !== impressions))
    causes.set('late', grown('counted') - counted);
  if (grown('owed') !== owed) causes.set('block', owed - grown('owed'));
  if (present.model === 'cpa' && !causes.has('price') && (was ?? NO_DAY).quantity !== (is ?? NO_DAY).quantity)
    causes.set('conversions', 0);
  // A file that was imported again with other costs leaves the counts as they were.
  if (causes.size === 0 && (was ?? NO_DAY).ownCost !== (is ?? NO_DAY).ownCost) causes.set('correction', 0);
  return causes;
}

export function sumCauses(changes: DayChange[], { ads }: Wording): AdjustmentCause[] {
  return CAUSES.flatMap((cause) => {
    const found = changes.filter(({ causes }) => causes.has(cause));
    if (found.length === 0) return [];
    const adIds = [...new Set(found.map(({ after }) => ads.get(after.ad)!.adId))].sort(compareIds);
    return {
      cause,
      from: formatDay(found[0]!.after.day),
      to: formatDay(found.at(-1)!.after.day),
      clicks: found.reduce((sum, { causes }) => sum + causes.get(cause)!, 0),
      ads: adIds.length,
      adIds: adIds.slice(0, NAMED_ADS),
    };
  });
}

/** Each figure is a difference, and the amount is that of the spend, before budgets. */
export function toLineDay({ before, after, causes }: DayChange, { currency, ads }: Wording): LineDay {
  const [was, is] = [clicksOf(before), clicksOf(after)];
  return {
    date: formatDay(after.day),
    adId: ads.get(after.ad)!.adId,
    gross: is.gross - was.gross,
    filtered: is.filtered - was.filtered,
    credited: is.credited - was.credited,
    billable: is.billable - was.billable,
    quantity: after.quantity - before.quantity,
    amount: formatAmount((after.spend ?? 0n) - (before.spend ?? 0n), BILLIONTHS, currency),
    causes: CAUSES.filter((cause) => causes.has(cause)),
  };
}
