// What the budgets allow of a month's spend. Budgets are in millionths, and every other amount here is in billionths.
import { groupItems } from '@/lib/group-items';

interface Limits {
  dailyBudget: bigint | null;
  monthlyBudget: bigint | null;
}

/** The book of terms is one. */
export interface BudgetSource {
  ofAd(ad: number, day: number): Limits | undefined;
  ofAdvertiser(name: string, day: number): Limits | undefined;
}

export interface DaySpend {
  day: number;
  ad: number;
  advertiser: string | null;
  spend: bigint | null;
}

/** A month so far, under the budgets of one ad or of one advertiser. Days are added in order, once each. */
export class BudgetAccount {
  /** What was asked of the budgets. For an advertiser, that is what its ads' own budgets allowed. */
  asked = 0n;
  allowed = 0n;
  private lastDay = NaN;
  private allowedOnLastDay = 0n;

  /** Returns the part of the day's amount that the budgets allow. */
  add(day: number, amount: bigint, limits: Limits | undefined): bigint {
    const allowed = least(least(amount, less(limits?.dailyBudget, 0n)), less(limits?.monthlyBudget, this.allowed));
    this.asked += amount;
    this.allowed += allowed;
    this.lastDay = day;
    this.allowedOnLastDay = allowed;
    return allowed;
  }

  /** For the last day that was added, or a later one. */
  allowedOn(day: number): bigint {
    return day === this.lastDay ? this.allowedOnLastDay : 0n;
  }

  /** What each budget has left on the last day that was added, or on a later one. Null where there is no budget. */
  leftOn(day: number, limits: Limits | undefined): { daily: bigint | null; monthly: bigint | null } {
    return {
      daily: less(limits?.dailyBudget, this.allowedOn(day)),
      monthly: less(limits?.monthlyBudget, this.allowed),
    };
  }
}

const least = (amount: bigint, limit: bigint | null): bigint => (limit !== null && limit < amount ? limit : amount);

function less(budget: bigint | null | undefined, used: bigint): bigint | null {
  if (budget === null || budget === undefined) return null;
  const left = budget * 1000n - used;
  return left > 0n ? left : 0n;
}

/** One advertiser's month. */
export interface LimitedMonth {
  /** Before any budget. */
  spend: bigint;
  /** Its `allowed` is what the advertiser is billed, before rounding. */
  advertiser: BudgetAccount;
  /** An ad that has moved has an account with each of its advertisers. */
  ads: Map<number, BudgetAccount>;
  /** What the budgets took off, by day. `ad` is null for the advertiser's own budgets. */
  cuts: { day: number; ad: number | null; amount: bigint }[];
}

/** The rows are of one month from its first day, with at most one for each day and ad, in any order. */
export function applyBudgets(rows: Iterable<DaySpend>, budgets: BudgetSource): Map<string | null, LimitedMonth> {
  const groups = groupItems(rows, ({ advertiser }) => advertiser);
  return new Map([...groups].map(([name, own]) => [name, applyBudgetsOf(name, own, budgets)]));
}

/** The same for the rows of one advertiser. They are added to `month`, which holds only earlier days. */
export function applyBudgetsOf(
  name: string | null,
  rows: Iterable<Omit<DaySpend, 'advertiser'>>,
  budgets: BudgetSource,
  month: LimitedMonth = { spend: 0n, advertiser: new BudgetAccount(), ads: new Map(), cuts: [] },
): LimitedMonth {
  for (const [day, ofDay] of [...groupItems(rows, (row) => row.day)].sort(([a], [b]) => a - b)) {
    let sum = 0n;
    for (const { ad, spend } of ofDay) {
      if (!spend) continue;
      const account = month.ads.get(ad) ?? month.ads.set(ad, new BudgetAccount()).get(ad)!;
      const allowed = account.add(day, spend, budgets.ofAd(ad, day));
      if (allowed < spend) month.cuts.push({ day, ad, amount: spend - allowed });
      month.spend += spend;
      sum += allowed;
    }
    const allowed = month.advertiser.add(day, sum, name === null ? undefined : budgets.ofAdvertiser(name, day));
    if (allowed < sum) month.cuts.push({ day, ad: null, amount: sum - allowed });
  }
  return month;
}
