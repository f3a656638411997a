// Billing as of one committed moment: what has been closed and billed, and how each month works out now.
import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Calendar } from '@/lib/calendar';
import { formatDay, monthOf } from '@/lib/days';
import { groupItems } from '@/lib/group-items';
import { BILLIONTHS, parseAmount } from '@/lib/money';
import { datesOfMonth, formatMonth, monthAfter } from '@/lib/statements';
import type { Ad } from '@/lib/views/rows';
import { Report } from '@/server/dashboard/report';
import { Refusal } from '@/server/errors';
import { QueryRunner } from '@/server/query/runner';
import { findEveryAd } from '@/server/store/catalogue/find-ads';
import { hasCosts } from '@/server/store/costs/costs';
import type { Session } from '@/server/store/session';
import {
  type ClosedMonth,
  type Closing,
  findMonthVersions,
  listClosedMonths,
  listClosings,
} from '@/server/store/statements/closings';
import { listBilledLines } from '@/server/store/statements/statements';
import type { TermsBook } from '@/server/store/terms/book';
import { loadTerms } from '@/server/store/terms/terms';
import { type AdSpend, listAdSpend } from './ad-spend';
import type { Basis } from './basis';
import type { Wording } from './lines';

export type Bases = Map<string | null, Basis>;

/** The key holds all that the value was made from, so stores may share them. */
const termsDigests = new LRUCache<string, string>({ max: 1000 });

const digestOf = (text: string): string => createHash('sha256').update(text).digest('hex');

export class Ledger {
  private readonly spend = new Map<number, Promise<AdSpend[]>>();
  private catalogueDigest: string | undefined;

  private constructor(
    readonly db: Session,
    readonly calendar: Calendar,
    /** It knows this advertiser alone, or with null all. */
    readonly advertiser: string | null,
    readonly book: TermsBook,
    readonly wording: Wording,
    readonly closings: Closing[],
    readonly closedMonths: ReadonlyMap<number, ClosedMonth>,
    private readonly versions: ReadonlyMap<number, number | null>,
  ) {}

  /** For a read transaction. */
  static async open(db: Session, calendar: Calendar, advertiser: string | null = null): Promise<Ledger> {
    const book = await loadTerms(db);
    // Until a store has a currency it has no amount, so nothing is worded.
    const ads = book.currency === null ? new Map<number, Ad>() : await findEveryAd(db);
    const closedMonths = new Map((await listClosedMonths(db)).map((row) => [row.month, row]));
    const wording = { currency: book.currency!, ads };
    const [closings, versions] = [await listClosings(db), await findMonthVersions(db)];
    return new Ledger(db, calendar, advertiser, book, wording, closings, closedMonths, versions);
  }

  /** The month after the latest closed one, which takes the adjustments. Null while none is closed. */
  get firstOpenMonth(): number | null {
    const latest = this.closings.at(-1);
    return latest ? monthAfter(latest.month) : null;
  }

  isClosed(month: number): boolean {
    return month < (this.firstOpenMonth ?? -Infinity);
  }

  /** The months that have or had any traffic, oldest first. */
  get months(): number[] {
    return [...new Set([...this.versions.keys(), ...this.closedMonths.keys()])].sort((a, b) => a - b);
  }

  /** The closed months that may need an adjustment, oldest first. */
  listChangedMonths(): number[] {
    return this.months.filter((month) => this.isClosed(month) && !this.isUnchanged(month));
  }

  /** The open months up to this one that may have a statement, oldest first. */
  listMonthsToClose(last: number): number[] {
    const { firstOpenMonth } = this;
    const months = new Set([...(firstOpenMonth === null ? [] : [firstOpenMonth]), ...this.months]);
    return [...months].filter((month) => !this.isClosed(month) && month <= last);
  }

  /** False when it is certain that nothing in the month has a price or a cost, and that nothing was billed for it. */
  async mayHaveMoney(month: number, book: TermsBook = this.book): Promise<boolean> {
    if (this.closedMonths.get(month)?.firstPricedClosing) return true;
    const { to } = monthOf(month);
    if (!this.versions.has(month)) return false;
    return book.rows.ads.some(({ day, price }) => price !== null && day <= to) || hasCosts(this.db, monthOf(month));
  }

  listSpend(month: number): Promise<AdSpend[]> {
    if (!this.spend.has(month)) this.spend.set(month, this.readSpend(month));
    return this.spend.get(month)!;
  }

  /** A month's rows are large, so whoever goes through many months lets go of each. */
  release(month: number): void {
    this.spend.delete(month);
  }

  /** Each advertiser's basis as it is now. That of the ads with no advertiser is under null. */
  async basesOf(month: number): Promise<Bases> {
    return toBases((await this.mayHaveMoney(month)) ? await this.listSpend(month) : [], this.book);
  }

  /** By advertiser, in billionths. */
  async sumBilled(month: number): Promise<Map<string, bigint>> {
    const billed = new Map<string, bigint>();
    for (const { advertiser, amount } of await listBilledLines(this.db, month, this.advertiser))
      billed.set(advertiser, (billed.get(advertiser) ?? 0n) + parseAmount(amount, BILLIONTHS));
    return billed;
  }

  get lastAd(): number {
    let last = 0;
    for (const ad of this.wording.ads.keys()) last = Math.max(last, ad);
    return last;
  }

  /**
   * Changes whenever the month's amounts may have: with its counts, and with the terms and advertisers of its days. An
   * ad after `lastAd` can only enter the month by changing its counts. Null while those have no version.
   */
  digestOf(month: number, lastAd: number): string | null {
    const version = this.versions.get(month);
    if (version === null) return null;
    this.catalogueDigest ??= digestOf(JSON.stringify([...this.wording.ads].map(([ad, row]) => [ad, row.advertiser])));
    const key = `${this.book.version} ${this.catalogueDigest} ${month} ${lastAd}`;
    if (!termsDigests.has(key))
      termsDigests.set(key, digestOf(describeTerms(this.book, this.wording.ads, month, lastAd)));
    return digestOf(`${version} ${this.book.currency} ${termsDigests.get(key)}`);
  }

  /** True when the closed month is certain to work out as it did at the latest closing, which left nothing waiting. */
  isUnchanged(month: number): boolean {
    const closed = this.closedMonths.get(month);
    return Boolean(closed?.digest) && closed!.digest === this.digestOf(month, closed!.lastAd);
  }

  private async readSpend(month: number): Promise<AdSpend[]> {
    const filter = datesOfMonth(formatMonth(month));
    const scope = { advertiser: this.advertiser, seesMoney: true };
    const runner = new QueryRunner(this.calendar, (work) => work(this.db), undefined, true);
    const report = new Report(this.calendar, { scope, filter, now: Date.now() }, runner);
    const rows = await listAdSpend(report);
    const unknown = [...report.lacking.clickLog].map(formatDay).join(', ');
    if (unknown === '') return rows;
    const sentence = {
      en: `${formatMonth(month)} cannot be billed, because the spend of these days is not known for certain: ${unknown}.`,
      zh: `无法确定以下日期的消耗，因此不能为 ${formatMonth(month)} 出账：${unknown}。`,
    };
    throw new Refusal('spend_unknown', sentence, 409);
  }
}

/** The same text means the same terms and advertisers on every day of the month. */
export function describeTerms(book: TermsBook, ads: Wording['ads'], month: number, lastAd: number = Infinity): string {
  const { to } = monthOf(month);
  const startsOf = (...lists: ({ day: number }[] | undefined)[]): number[] => [
    month,
    ...lists.flatMap((list = []) => list.map(({ day }) => day).filter((day) => day > month && day <= to)),
  ];
  const parts: unknown[] = [];
  for (const [ad, { advertiser: listed }] of ads) {
    for (const day of ad <= lastAd ? startsOf(book.ads.get(ad), book.moves.get(ad)) : []) {
      const { model, price, dailyBudget, monthlyBudget } = book.ofAd(ad, day) ?? {};
      parts.push(book.advertiserOf(ad, day, listed), `${ad} ${day} ${model} ${price} ${dailyBudget} ${monthlyBudget}`);
    }
  }
  for (const [name, terms] of book.advertisers) {
    for (const day of startsOf(terms)) {
      const budgets = book.ofAdvertiser(name, day);
      if (budgets) parts.push(name, `${day} ${budgets.dailyBudget} ${budgets.monthlyBudget}`);
    }
  }
  return JSON.stringify(parts);
}

export function toBases(rows: AdSpend[], budgets: TermsBook): Bases {
  const groups = groupItems(rows, ({ advertiser }) => advertiser);
  return new Map([...groups].map(([advertiser, days]) => [advertiser, { advertiser, days, budgets }]));
}

export function basisIn(bases: Bases, advertiser: string | null): Basis {
  return (
    bases.get(advertiser) ?? { advertiser, days: [], budgets: { ofAd: () => undefined, ofAdvertiser: () => undefined } }
  );
}
