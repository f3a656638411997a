// Whose ads conversions and their clicks name.
import type { Calendar } from '@/lib/calendar';
import { lookUp } from '@/server/store/bulk';
import { type Session, sql } from '@/server/store/session';
import type { TermsBook } from '@/server/store/terms/book';
import { loadTerms } from '@/server/store/terms/terms';
import type { StoredConversion } from './rows';

export interface KnownAd {
  id: number;
  code: string;
  /** As the catalogue has it now. */
  advertiser: string | null;
}

/** Load the ads that will be asked about first. */
export class AdOwners {
  private readonly byId = new Map<number, KnownAd>();
  private readonly byCode = new Map<string, KnownAd>();

  private constructor(
    private readonly book: TermsBook,
    private readonly calendar: Calendar,
  ) {}

  /** Loads the ads that the conversions name, and those of their clicks. */
  static async of(db: Session, calendar: Calendar, conversions: StoredConversion[]): Promise<AdOwners> {
    const owners = new AdOwners(await loadTerms(db), calendar);
    await owners.loadFor(db, conversions);
    return owners;
  }

  async loadFor(db: Session, conversions: StoredConversion[]): Promise<void> {
    const codes = conversions.flatMap(({ ad }) => (ad === null || this.byCode.has(ad) ? [] : ad));
    await this.read(db, 'code', codes);
    await this.load(
      db,
      conversions.flatMap(({ click }) => click?.ad ?? []),
    );
  }

  load(db: Session, ads: number[]): Promise<void> {
    const unknown = ads.filter((id) => !this.byId.has(id));
    return this.read(db, 'id', unknown);
  }

  codeOf(ad: number): string {
    return this.byId.get(ad)!.code;
  }

  advertiserOf(ad: number, day: number): string | null {
    return this.book.advertiserOf(ad, day, this.byId.get(ad)!.advertiser);
  }

  /**
   * The advertisers that a conversion names: by its click, by its ad and directly, in that order. It is `[null]` if it
   * names only ads that have none, and empty while nothing is known.
   */
  namedBy(conversion: StoredConversion, hasOwnClick: boolean): (string | null)[] {
    const { ad, advertiser, click, time } = conversion;
    const names: (string | null)[] = [];
    if (hasOwnClick) names.push(this.advertiserOf(click!.ad, click!.day));
    if (ad !== null) {
      const known = this.byCode.get(ad);
      names.push(known ? this.advertiserOf(known.id, hasOwnClick ? click!.day : this.calendar.dayOf(time)) : null);
    }
    if (advertiser !== null) names.push(advertiser);
    const named = names.filter((name) => name !== null);
    return [...new Set(named.length > 0 ? named : names)];
  }

  private async read(db: Session, column: 'id' | 'code', values: (string | number)[]): Promise<void> {
    const matches = column === 'id' ? sql`a.id = j.wanted` : sql`a.code = j.wanted`;
    const ads = await lookUp<KnownAd>(
      db,
      { wanted: column === 'id' ? 'int' : 'key' },
      [...new Set(values)].map((value) => [value]),
      (keys) => sql`SELECT a.id, a.code, a.advertiser FROM ${keys} ads a ON ${matches}`,
    );
    for (const ad of ads) {
      this.byId.set(ad.id, ad);
      this.byCode.set(ad.code, ad);
    }
  }
}
