// From the basis of an advertiser's month to its charges and what the budgets took off. Amounts are in billionths.
import { compareIds } from '@/lib/click';
import { formatDay } from '@/lib/days';
import { BILLIONTHS, formatAmount, MILLIONTHS, type PriceModel, roundToCurrency } from '@/lib/money';
import type { Charge, Clicks, LineDay, Statement, StatementLine } from '@/lib/schemas/statements';
import type { Ad } from '@/lib/views/rows';
import { type Basis, type BasisDay, keyOfDay } from './basis';
import { applyBudgetsOf } from './budget-limits';

export const OVER_BUDGET = 'over_budget';

/** What turns keys and whole numbers into the words of a statement. */
export interface Wording {
  currency: string;
  ads: ReadonlyMap<number, Ad>;
}

/** One charge, or one day of it. The price is null for clicks with their own cost. */
interface Part extends Clicks {
  model: PriceModel;
  price: bigint | null;
  quantity: number;
  spend: bigint;
}

export interface Bill {
  lines: StatementLine[];
  total: bigint;
}

export const noClicks = (): Clicks => ({ gross: 0, filtered: 0, credited: 0, billable: 0 });

export function clicksOf({ counted, filtered, owed }: BasisDay): Clicks {
  return { gross: counted + filtered, filtered, credited: owed, billable: counted - owed };
}

function addCounts(total: Clicks, counted: number, filtered: number, owed: number): void {
  total.gross += counted + filtered;
  total.filtered += filtered;
  total.credited += owed;
  total.billable += counted - owed;
}

function partAt(parts: Part[], model: PriceModel, price: bigint | null): Part {
  for (const part of parts) if (part.model === model && part.price === price) return part;
  parts.push({ model, price, quantity: 0, gross: 0, filtered: 0, credited: 0, billable: 0, spend: 0n });
  return parts.at(-1)!;
}

/** Adds a day to the parts of its ad, and returns them. A month has very many days, so this makes no objects for one. */
function addDay(parts: Part[], day: BasisDay): Part[] {
  const [costed, owedCosted] = day.model === 'cpc' ? [day.costed, day.owedCosted] : [0, 0];
  if (day.price !== null) {
    const part = partAt(parts, day.model, day.price);
    addCounts(part, day.counted - costed, day.filtered, day.owed - owedCosted);
    part.quantity += day.quantity;
    part.spend += day.spend! - day.ownCost;
  }
  if (costed > 0) {
    const part = partAt(parts, 'cpc', null);
    addCounts(part, costed, day.price === null ? day.filtered : 0, owedCosted);
    part.quantity += day.ownClicks;
    part.spend += day.ownCost;
  }
  return parts;
}

/** The billable clicks that nothing is charged for, because they have neither a price nor a cost. */
export function countUnpriced(day: BasisDay): number {
  return day.price === null ? Math.max(0, day.counted - day.owed - day.ownClicks) : 0;
}

function idOf({ model, price }: Part, adId: string): string {
  return `charge:${model}:${price ?? 'own'}:${adId}`;
}

export function sumClicks({ days }: Basis): Statement['clicks'] {
  const total = Object.assign(noClicks(), { unpriced: 0 });
  for (const day of days) {
    addCounts(total, day.counted, day.filtered, day.owed);
    total.unpriced += countUnpriced(day);
  }
  return total;
}

/** The month's own lines. A charge with nothing to multiply is left out. */
export function billOf(basis: Basis, { currency, ads }: Wording): Bill {
  const partsByAd = new Map<number, Part[]>();
  for (const day of basis.days) addDay(partsByAd.get(day.ad) ?? partsByAd.set(day.ad, []).get(day.ad)!, day);

  const round = (amount: bigint): bigint => roundToCurrency(amount, BILLIONTHS, currency);
  const charges: Charge[] = [];
  let charged = 0n;
  for (const [ad, parts] of partsByAd) {
    const { adId, name } = ads.get(ad)!;
    for (const part of parts.filter(({ quantity }) => quantity !== 0)) {
      const { model, price, spend, ...counts } = part;
      const amount = round(spend);
      charged += amount;
      charges.push({
        id: idOf(part, adId),
        kind: 'charge',
        adId,
        adName: name,
        model,
        price: price === null ? null : formatAmount(price, MILLIONTHS, currency),
        ...counts,
        amount: formatAmount(amount, BILLIONTHS, currency),
      });
    }
  }
  charges.sort((a, b) => compareIds(a.adId, b.adId));

  const { cuts, advertiser } = applyBudgetsOf(basis.advertiser, basis.days, basis.budgets);
  if (cuts.length === 0) return { lines: charges, total: charged };
  const total = round(advertiser.allowed);
  const amount = formatAmount(total - charged, BILLIONTHS, currency);
  return { lines: [...charges, { id: OVER_BUDGET, kind: OVER_BUDGET, amount }], total };
}

/** The days of one of the month's own lines, oldest first. */
export function listDaysOfLine(basis: Basis, lineId: string, { currency, ads }: Wording): LineDay[] {
  const row = (day: number, ad: number | null, counts: Clicks, quantity: number, amount: bigint): LineDay => {
    const { gross, filtered, credited, billable } = counts;
    return {
      ...{ date: formatDay(day), adId: ad === null ? null : ads.get(ad)!.adId },
      ...{ gross, filtered, credited, billable, quantity, amount: formatAmount(amount, BILLIONTHS, currency) },
    };
  };
  if (lineId !== OVER_BUDGET) {
    return basis.days.flatMap((day) =>
      addDay([], day)
        .filter((part) => idOf(part, ads.get(day.ad)!.adId) === lineId)
        .map((part) => row(day.day, day.ad, part, part.quantity, part.spend)),
    );
  }
  const ofAds = new Map(basis.days.map((day) => [keyOfDay(day), clicksOf(day)]));
  const ofAdvertiser = new Map(basis.days.map(({ day }) => [day, noClicks()]));
  for (const day of basis.days) addCounts(ofAdvertiser.get(day.day)!, day.counted, day.filtered, day.owed);
  // The ads' keys follow the order in which the whole store met them, so they must not decide the order here.
  const { cuts } = applyBudgetsOf(basis.advertiser, basis.days, basis.budgets);
  const byAd = (a: number | null, b: number | null): number =>
    a === null || b === null ? Number(a === null) - Number(b === null) : compareIds(ads.get(a)!.adId, ads.get(b)!.adId);
  return cuts
    .sort((a, b) => a.day - b.day || byAd(a.ad, b.ad))
    .map(({ day, ad, amount }) =>
      row(day, ad, ad === null ? ofAdvertiser.get(day)! : ofAds.get(keyOfDay({ day, ad }))!, 0, -amount),
    );
}
