// Where each budget stands today. Amounts are in billionths.
import type { BudgetPeriodName } from '@/lib/budgets';
import { compareIds } from '@/lib/click';
import { groupItems } from '@/lib/group-items';
import type { AdSpend } from '@/server/billing/ad-spend';
import { applyBudgets, applyBudgetsOf, BudgetAccount, type LimitedMonth } from '@/server/billing/budget-limits';
import type { ListedAd } from '@/server/store/budgets/budgets';
import type { Budgets as Limits, TermsBook } from '@/server/store/terms/book';

export type SpendRow = Pick<AdSpend, 'day' | 'ad' | 'advertiser' | 'spend' | 'counted' | 'owed'>;

export interface Period {
  budget: bigint | null;
  /** What is billed, and what the budgets cut off. */
  used: bigint;
  over: bigint;
  left: bigint | null;
}

/** The daily and the monthly budget of one ad, or of one advertiser when `ad` is null. */
export interface Budget extends Record<BudgetPeriodName, Period> {
  ad: ListedAd | null;
  advertiser: string | null;
  /** The less of what the two have left. */
  left: bigint;
}

export interface AdStanding extends ListedAd {
  advertiser: string | null;
  /** Before any budget. Null when there are billable clicks and nothing has a price. */
  spentToday: bigint | null;
  spentThisMonth: bigint | null;
  countedToday: number;
  own: Budget | undefined;
  ofAdvertiser: Budget | undefined;
  /** The least that those have left. At 0 the ad is exhausted. */
  left: bigint;
}

export interface Standing {
  today: number;
  /** Each ad that is under a budget, in the order of their ids. */
  ads: AdStanding[];
  budgets: Budget[];
}

/** The month before today, which seldom changes. */
export interface Earlier {
  months: Map<string | null, LimitedMonth>;
  /** The ads that had billable clicks with no price, each as its key and its advertiser. */
  unpriced: Set<string>;
}

const hasBudget = (limits: Limits | undefined): limits is Limits =>
  limits !== undefined && (limits.dailyBudget !== null || limits.monthlyBudget !== null);
const isUnpriced = ({ spend, counted, owed }: SpendRow): boolean => spend === null && counted > owed;
const least = (amounts: (bigint | null | undefined)[]): bigint =>
  amounts.filter((amount) => typeof amount === 'bigint').reduce((a, b) => (a < b ? a : b));

export function hasBudgets(terms: TermsBook, day: number): boolean {
  for (const name of terms.advertisers.keys()) if (hasBudget(terms.ofAdvertiser(name, day))) return true;
  for (const ad of terms.ads.keys()) if (hasBudget(terms.ofAd(ad, day))) return true;
  return false;
}

/** The ads whose spend counts against one of the day's budgets. An ad that has left an advertiser is among them. */
export function adsThatCount(ads: ListedAd[], terms: TermsBook, day: number): ListedAd[] {
  const advertisers = new Set<string | null>();
  const named = new Set<number>();
  for (const name of terms.advertisers.keys()) {
    if (!hasBudget(terms.ofAdvertiser(name, day))) continue;
    advertisers.add(name);
    for (const ad of terms.adsNaming(name)) named.add(ad);
  }
  return ads
    .filter(({ ad, listed }) => advertisers.has(listed) || named.has(ad) || hasBudget(terms.ofAd(ad, day)))
    .sort((a, b) => compareIds(a.adId, b.adId));
}

export function sumEarlier(rows: SpendRow[], terms: TermsBook): Earlier {
  const unpriced = new Set(rows.filter(isUnpriced).map(({ ad, advertiser }) => `${ad} ${advertiser}`));
  return { months: applyBudgets(rows, terms), unpriced };
}

/** `rows` are today's. */
export function standingOn(
  today: number,
  ads: ListedAd[],
  terms: TermsBook,
  earlier: Earlier,
  rows: SpendRow[],
): Standing {
  const rowOfAd = new Map(rows.map((row) => [row.ad, row]));
  const rowsOf = groupItems(rows, ({ advertiser }) => advertiser);
  const budgets: Budget[] = [];

  const advertisers = new Map<string | null, { month: LimitedMonth; budget: Budget | undefined }>();
  for (const name of new Set([...terms.advertisers.keys(), ...ads.map(advertiserOf)])) {
    const before = earlier.months.get(name);
    const month = applyBudgetsOf(name, rowsOf.get(name) ?? [], terms, before && copyOf(before));
    const limits = name === null ? undefined : terms.ofAdvertiser(name, today);
    advertisers.set(name, { month, budget: addBudget(null, name, limits, month.advertiser, before?.advertiser) });
  }

  function advertiserOf({ ad, listed }: ListedAd): string | null {
    return terms.advertiserOf(ad, today, listed);
  }

  function addBudget(
    ad: ListedAd | null,
    advertiser: string | null,
    limits: Limits | undefined,
    account: BudgetAccount,
    before: BudgetAccount | undefined,
  ): Budget | undefined {
    if (!hasBudget(limits)) return undefined;
    const left = account.leftOn(today, limits);
    const periodOf = (budget: bigint | null, asked: bigint, used: bigint, name: BudgetPeriodName): Period => ({
      budget: budget === null ? null : budget * 1000n,
      used,
      over: asked - used,
      left: left[name],
    });
    const daily = periodOf(
      limits.dailyBudget,
      account.asked - (before?.asked ?? 0n),
      account.allowedOn(today),
      'daily',
    );
    const monthly = periodOf(limits.monthlyBudget, account.asked, account.allowed, 'monthly');
    budgets.push({ ad, advertiser, daily, monthly, left: least([left.daily, left.monthly]) });
    return budgets.at(-1);
  }

  const standings = ads.flatMap((listed): AdStanding | [] => {
    const { ad, adId, name } = listed;
    const advertiser = advertiserOf(listed);
    const { month, budget: ofAdvertiser } = advertisers.get(advertiser)!;
    const account = month.ads.get(ad) ?? new BudgetAccount();
    const before = earlier.months.get(advertiser)?.ads.get(ad);
    const own = addBudget(listed, advertiser, terms.ofAd(ad, today), account, before);
    if (!own && !ofAdvertiser) return [];
    const row = rowOfAd.get(ad);
    const spentToday = row && isUnpriced(row) ? null : (row?.spend ?? 0n);
    const isUnknown = account.asked === 0n && (spentToday === null || earlier.unpriced.has(`${ad} ${advertiser}`));
    const spentThisMonth = isUnknown ? null : account.asked;
    const [countedToday, left] = [row?.counted ?? 0, least([own?.left, ofAdvertiser?.left])];
    return {
      ad,
      adId,
      name,
      listed: listed.listed,
      advertiser,
      spentToday,
      spentThisMonth,
      countedToday,
      own,
      ofAdvertiser,
      left,
    };
  });
  return { today, ads: standings, budgets };
}

/** Adding a day changes the accounts, and the earlier ones are used again. */
function copyOf({ spend, advertiser, ads }: LimitedMonth): LimitedMonth {
  const copy = (account: BudgetAccount): BudgetAccount => Object.assign(new BudgetAccount(), account);
  return { spend, advertiser: copy(advertiser), ads: new Map([...ads].map(([ad, its]) => [ad, copy(its)])), cuts: [] };
}

/** Whether this much of the budget is used. */
export function hasReached({ budget, used }: Period, percent: number): boolean {
  return budget !== null && used * 100n >= budget * BigInt(percent);
}
