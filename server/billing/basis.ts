// The basis of an advertiser's month is all that its amount depends on: the counts of each day and ad, and their terms.
// A closing stores it, so a closed statement can be opened to its days and recomputed whatever has happened since.
import { groupItems } from '@/lib/group-items';
import type { PriceModel } from '@/lib/money';
import { chargeOf, PRICED_MEASURES, type PricedMeasure } from '@/server/query/spend';
import type { BasisRow } from '@/server/store/statements/statements';
import type { Budgets } from '@/server/store/terms/book';
import type { AdSpend } from './ad-spend';
import type { BudgetSource } from './budget-limits';

export type BasisDay = Omit<AdSpend, 'adId' | 'advertiser'>;

export interface Basis {
  advertiser: string | null;
  /** In the order of the days, at least within each ad. */
  days: BasisDay[];
  budgets: BudgetSource;
}

type StoredAmount = string | null;
/** The model and the price, the ad's daily and monthly budgets, and then the advertiser's. */
type StoredTerms = [PriceModel, StoredAmount, StoredAmount, StoredAmount, StoredAmount, StoredAmount];

/** One ad's part of a basis. A day is its place in the month, the place of its terms, and then the measures. */
interface StoredDays {
  measures: readonly PricedMeasure[];
  terms: StoredTerms[];
  days: number[][];
}

const NO_COUNTS = Object.fromEntries(PRICED_MEASURES.map((name) => [name, 0])) as Record<PricedMeasure, number>;

export const keyOfDay = ({ day, ad }: { day: number; ad: number }): string => `${day} ${ad}`;

export function emptyDay(day: number, ad: number): BasisDay {
  return { ...NO_COUNTS, ...chargeOf({ model: 'cpc', price: null }, NO_COUNTS), day, ad, model: 'cpc', price: null };
}

/** The four budgets that hold for the ad on that day. */
export function budgetsOn({ advertiser, budgets }: Basis, { day, ad }: BasisDay): (bigint | null)[] {
  const own = budgets.ofAd(ad, day);
  const shared = advertiser === null ? undefined : budgets.ofAdvertiser(advertiser, day);
  return [
    own?.dailyBudget ?? null,
    own?.monthlyBudget ?? null,
    shared?.dailyBudget ?? null,
    shared?.monthlyBudget ?? null,
  ];
}

/** The text of each ad's days. The same days always give the same text. */
export function encodeBasis(month: number, basis: Basis): Map<number, string> {
  const texts = new Map<number, string>();
  for (const [ad, days] of groupItems(basis.days, (day) => day.ad)) {
    const stored: StoredDays = { measures: PRICED_MEASURES, terms: [], days: [] };
    let last: (PriceModel | bigint | null)[] | undefined;
    for (const day of days) {
      const terms = [day.model, day.price, ...budgetsOn(basis, day)];
      if (!last?.every((value, index) => value === terms[index]))
        stored.terms.push(terms.map((value) => (value === null ? null : String(value))) as StoredTerms);
      last = terms;
      stored.days.push([day.day - month, stored.terms.length - 1, ...PRICED_MEASURES.map((name) => day[name])]);
    }
    texts.set(ad, JSON.stringify(stored));
  }
  return texts;
}

/** A month's stored bases, as the closings that have been added left them. */
export class StoredBases {
  private readonly texts = new Map<string | null, Map<number, string>>();

  /** The rows come oldest first. */
  constructor(
    private readonly month: number,
    rows: BasisRow[] = [],
  ) {
    this.add(rows);
  }

  add(rows: BasisRow[]): void {
    for (const { advertiser, ad, days } of rows) {
      if (!this.texts.has(advertiser)) this.texts.set(advertiser, new Map());
      if (days === '') this.texts.get(advertiser)!.delete(ad);
      else this.texts.get(advertiser)!.set(ad, days);
    }
  }

  get advertisers(): (string | null)[] {
    return [...this.texts.keys()];
  }

  /** The rows that would bring one advertiser's basis up to date. An ad that it no longer has gets an empty text. */
  changesTo(basis: Basis): BasisRow[] {
    const { advertiser } = basis;
    const [before, now] = [this.texts.get(advertiser), encodeBasis(this.month, basis)];
    return [...new Set([...now.keys(), ...(before?.keys() ?? [])])]
      .filter((ad) => before?.get(ad) !== now.get(ad))
      .map((ad) => ({ advertiser, ad, days: now.get(ad) ?? '' }));
  }

  of(advertiser: string | null): Basis {
    const days: BasisDay[] = [];
    const ofAds = new Map<string, Budgets>();
    const ofAdvertiser = new Map<number, Budgets>();
    for (const [ad, text] of this.texts.get(advertiser) ?? []) {
      const stored = JSON.parse(text) as StoredDays;
      const terms = stored.terms.map(([model, ...amounts]) => {
        const [price = null, ...limits] = amounts.map((amount) => (amount === null ? null : BigInt(amount)));
        const [own, shared] = [0, 2].map((at) => ({
          dailyBudget: limits[at] ?? null,
          monthlyBudget: limits[at + 1] ?? null,
        }));
        return { price: { model, price }, own: own!, shared: shared! };
      });
      for (const [place, termsPlace, ...values] of stored.days) {
        const [day, { price, own, shared }] = [this.month + place!, terms[termsPlace!]!];
        const counts = { ...NO_COUNTS };
        stored.measures.forEach((name, index) => (counts[name] = values[index]!));
        days.push(Object.assign(counts, chargeOf(price, counts), price, { day, ad }));
        ofAds.set(keyOfDay({ day, ad }), own);
        ofAdvertiser.set(day, shared);
      }
    }
    const budgets: BudgetSource = {
      ofAd: (ad, day) => ofAds.get(keyOfDay({ day, ad })),
      ofAdvertiser: (_, day) => ofAdvertiser.get(day),
    };
    return { advertiser, days, budgets };
  }

  /** The days of these ads that any advertiser had, by `keyOfDay`, with whoever had each. */
  holdersOf(ads: Set<number>): Map<string, string | null> {
    const holders = new Map<string, string | null>();
    for (const [advertiser, texts] of this.texts) {
      for (const [ad, text] of texts) {
        if (!ads.has(ad)) continue;
        for (const [place] of (JSON.parse(text) as StoredDays).days)
          holders.set(keyOfDay({ day: this.month + place!, ad }), advertiser);
      }
    }
    return holders;
  }
}
