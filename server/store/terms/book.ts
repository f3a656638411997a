// All terms and moves in memory, to be asked about an ad or an advertiser on a day. Ads are their keys in the store.
import { groupItems } from '@/lib/group-items';
import type { PriceModel } from '@/lib/money';
import type { Days } from '@/lib/views/filter';

/** In millionths. */
export interface Budgets {
  dailyBudget: bigint | null;
  monthlyBudget: bigint | null;
}

export interface AdTerms extends Budgets {
  ad: number;
  day: number;
  advertiser: string | null;
  model: PriceModel | null;
  price: bigint | null;
}

export interface AdvertiserTerms extends Budgets {
  advertiser: string;
  day: number;
}

/** The catalogue named this advertiser before this day. */
export interface AdMove {
  ad: number;
  day: number;
  advertiser: string;
}

/** Each list is in the order of its days. */
export interface TermsRows {
  ads: AdTerms[];
  advertisers: AdvertiserTerms[];
  moves: AdMove[];
}

export interface Price {
  model: PriceModel;
  /** Null for terms that name a model and no price. */
  price: bigint | null;
}

/** What changes from one day to the next, so that a report must read the days on either side apart. */
export type Changing = 'advertiser' | 'price';

export class TermsBook {
  readonly ads: ReadonlyMap<number, AdTerms[]>;
  readonly advertisers: ReadonlyMap<string, AdvertiserTerms[]>;
  readonly moves: ReadonlyMap<number, AdMove[]>;
  /** Every different price, by its number. The first is that of an ad with none. */
  readonly prices: Price[] = [{ model: 'cpc', price: null }];
  private readonly priceNumbers = new Map<AdTerms, number>();
  private readonly naming: ReadonlyMap<string | null, (AdTerms | AdMove)[]>;

  /** `version` changes whenever the rows do. `currency` is null until the store has an amount. */
  constructor(
    readonly version: string,
    readonly currency: string | null,
    readonly rows: TermsRows,
  ) {
    this.ads = groupItems(rows.ads, ({ ad }) => ad);
    this.advertisers = groupItems(rows.advertisers, ({ advertiser }) => advertiser);
    this.moves = groupItems(rows.moves, ({ ad }) => ad);
    this.naming = groupItems([...rows.ads, ...rows.moves], ({ advertiser }) => advertiser);
    const numbers = new Map([['cpc null', 0]]);
    for (const terms of rows.ads) {
      const price = { model: terms.model ?? 'cpc', price: terms.price };
      const name = `${price.model} ${price.price}`;
      if (!numbers.has(name)) numbers.set(name, this.prices.push(price) - 1);
      this.priceNumbers.set(terms, numbers.get(name)!);
    }
  }

  ofAd(ad: number, day: number): AdTerms | undefined {
    return this.ads.get(ad)?.findLast((terms) => terms.day <= day);
  }

  ofAdvertiser(name: string, day: number): AdvertiserTerms | undefined {
    return this.advertisers.get(name)?.findLast((terms) => terms.day <= day);
  }

  /** Its place in `prices`. */
  priceNumberOf(ad: number, day: number): number {
    const terms = this.ofAd(ad, day);
    return terms ? this.priceNumbers.get(terms)! : 0;
  }

  /** `listed` is the advertiser that the catalogue names now. */
  advertiserOf(ad: number, day: number, listed: string | null): string | null {
    return this.ofAd(ad, day)?.advertiser ?? this.moves.get(ad)?.find((move) => move.day > day)?.advertiser ?? listed;
  }

  /** The ads whose terms or moves name the advertiser. */
  adsNaming(advertiser: string): number[] {
    return (this.naming.get(advertiser) ?? []).map(({ ad }) => ad);
  }

  /** The days on which that may change for one of the ads, or for any ad. They are in no order, and may repeat. */
  changeDays(what: Changing, ads?: Iterable<number>): number[] {
    const days: number[] = [];
    for (const ad of ads ?? new Set([...this.ads.keys(), ...this.moves.keys()])) {
      let before: string | number | null = what === 'price' ? 0 : null;
      for (const terms of this.ads.get(ad) ?? []) {
        const now = what === 'price' ? this.priceNumbers.get(terms)! : terms.advertiser;
        if (now !== before) days.push(terms.day);
        before = now;
      }
      if (what === 'advertiser') for (const { day } of this.moves.get(ad) ?? []) days.push(day);
    }
    return days;
  }
}

/** Cuts the days so that a new part begins on each of `starts`. */
export function cutDays({ from, to }: Days, starts: number[]): Days[] {
  const firsts = [from, ...[...new Set(starts)].filter((day) => day > from && day <= to).sort((a, b) => a - b)];
  return firsts.map((first, index) => ({ from: first, to: (firsts[index + 1] ?? to + 1) - 1 }));
}
