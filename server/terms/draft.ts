// A change of terms and of ads' advertisers. It is built in memory, and then either previewed or saved, so that a
// preview cannot differ from what saving does.
import { formatDay } from '@/lib/days';
import { BUDGET_FIELDS, type Effects } from '@/lib/schemas/terms';
import { previewAdjustments } from '@/server/billing/adjustments';
import { type AuditRecord, recordAudit } from '@/server/store/audit/record-audit';
import { ADS, ensureIds } from '@/server/store/batch/dimensions';
import type { Session } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import { type AdMove, TermsBook } from '@/server/store/terms/book';
import {
  deleteAdTerms,
  deleteAdvertiserTerms,
  fixCurrency,
  loadTerms,
  saveAdTerms,
  saveAdvertiserTerms,
  saveMoves,
} from '@/server/store/terms/terms';
import { changesOf, type Terms, type TermsEdit, TermsHistory } from './history';

export interface AdDraft {
  adId: string;
  /** The store's key. It is negative for an ad that has no row yet. */
  key: number;
  history: TermsHistory;
  /** The catalogue's new advertiser, if that changes. */
  listed?: string | null;
  /** Set when the ad changes hands today. */
  move?: { from: string; to: string | null };
  /** Set when the earlier days stay with the catalogue's old advertiser. */
  listedBefore?: string;
}

export class TermsDraft {
  readonly today: number;
  readonly ads = new Map<string, AdDraft>();
  private readonly advertisers = new Map<string, TermsHistory>();

  private constructor(
    private readonly db: Session,
    private readonly store: Store,
    readonly book: TermsBook,
  ) {
    this.today = store.calendar.dayOf(Date.now());
  }

  static async open(db: Session, store: Store): Promise<TermsDraft> {
    return new TermsDraft(db, store, await loadTerms(db));
  }

  get currency(): string {
    return this.store.currency;
  }

  ad(adId: string, storedKey: number | undefined): AdDraft {
    if (!this.ads.has(adId)) {
      const key = storedKey ?? -1 - this.ads.size;
      this.ads.set(adId, { adId, key, history: new TermsHistory(this.book.ads.get(key)) });
    }
    return this.ads.get(adId)!;
  }

  advertiser(name: string): TermsHistory {
    if (!this.advertisers.has(name)) {
      const stored = (this.book.advertisers.get(name) ?? []).map((terms) => ({
        ...terms,
        advertiser: null,
        model: null,
        price: null,
      }));
      this.advertisers.set(name, new TermsHistory(stored));
    }
    return this.advertisers.get(name)!;
  }

  /**
   * Call it when the catalogue's advertiser changes. With terms or a login involved, the earlier days stay where they
   * are: they were billed to, or shown to, the old advertiser.
   */
  relist(ad: AdDraft, from: string | null, to: string | null, withLogin: ReadonlySet<string | null>): void {
    ad.listed = to;
    const { history } = ad;
    if (history.stored.length === 0 && !withLogin.has(from) && !withLogin.has(to)) return;
    if (from !== null) ad.listedBefore = from;
    const named = history.on(this.today).advertiser;
    const owner = named ?? from;
    // Clearing the catalogue's field does not take an ad from the advertiser that its terms name.
    if (owner === null || owner === to || (to === null && named !== null)) return;
    ad.move = { from: owner, to };
    if (to === null) return;
    if (named !== null) history.set(this.today, { ...history.on(this.today), advertiser: to });
    // Otherwise a price that was set in advance would hand the ad back.
    for (const later of history.terms.filter(({ day }) => day > this.today)) {
      if (later.advertiser === owner) history.set(later.day, { ...later, advertiser: to });
      else if (later.advertiser !== null) break;
    }
  }

  /** What the change would add to the adjustments for closed months. */
  async preview(): Promise<Pick<Effects, 'adjustments' | 'currency'>> {
    const ads = [...this.ads.values()];
    const listed = new Map(ads.flatMap(({ key, listed }) => (listed === undefined ? [] : [[key, listed]])));
    const histories = [...ads.map(({ history }) => history), ...this.advertisers.values()];
    if (listed.size === 0 && histories.every((history) => history.edits().length === 0)) return {};

    const { calendar, currency } = this.store;
    const { rows } = this.book;
    const keys = new Set(ads.map(({ key }) => key));
    const isNew = ({ ad, day }: AdMove): boolean => !this.book.moves.get(ad)?.some((move) => move.day === day);
    const changed = new TermsBook('preview', currency, {
      ads: [
        ...rows.ads.filter(({ ad }) => !keys.has(ad)),
        ...ads.flatMap(({ key, history }) => history.terms.map((terms) => ({ ...terms, ad: key }))),
      ],
      advertisers: [
        ...rows.advertisers.filter(({ advertiser }) => !this.advertisers.has(advertiser)),
        ...[...this.advertisers].flatMap(([advertiser, { terms }]) => terms.map((each) => ({ ...each, advertiser }))),
      ],
      moves: [...rows.moves, ...this.moves().filter(isNew)].sort((a, b) => a.day - b.day),
    });
    const adjustments = await previewAdjustments(this.db, calendar, changed, listed);
    return adjustments.length > 0 ? { adjustments, currency } : {};
  }

  /** Call it within `Store.change`. */
  async save(actor: string): Promise<void> {
    const { db } = this;
    const ads = [...this.ads.values()];
    const adEdits = ads.flatMap((ad) => ad.history.edits().map((edit) => ({ ...edit, ad })));
    const advertiserEdits = [...this.advertisers].flatMap(([name, history]) =>
      history.edits().map((edit) => ({ ...edit, name })),
    );
    if ([...adEdits, ...advertiserEdits].some(({ after }) => after && hasAmount(after)))
      await fixCurrency(db, this.currency);

    const unseen = ads.filter(({ key, history }) => key < 0 && history.terms.length > 0);
    const ids = unseen.map(({ adId }) => [adId]);
    for (const [index, key] of (await ensureIds(db, ADS, ids)).entries()) unseen[index]!.key = key;

    for (const { ad, day, after } of adEdits) if (!after) await deleteAdTerms(db, ad.key, day);
    for (const { name, day, after } of advertiserEdits) if (!after) await deleteAdvertiserTerms(db, name, day);
    const adTerms = adEdits.flatMap(({ ad, after }) => (after ? { ...after, ad: ad.key } : []));
    const advertiserTerms = advertiserEdits.flatMap(({ name, after }) => (after ? { ...after, advertiser: name } : []));
    const moves = this.moves();
    if (adTerms.length > 0) await saveAdTerms(db, adTerms);
    if (advertiserTerms.length > 0) await saveAdvertiserTerms(db, advertiserTerms);
    if (moves.length > 0) await saveMoves(db, moves);

    const day = formatDay(this.today);
    await recordAudit(db, [
      ...ads.flatMap(({ adId, move }): AuditRecord[] =>
        move ? [{ actor, action: 'ad_move', subject: adId, details: { day, advertiser: move } }] : [],
      ),
      ...adEdits.map((edit) => this.auditRecord(actor, 'ad', edit.ad.adId, edit)),
      ...advertiserEdits.map((edit) => this.auditRecord(actor, 'advertiser', edit.name, edit)),
    ]);
  }

  private moves(): AdMove[] {
    return [...this.ads.values()].flatMap(({ key, listedBefore }) =>
      listedBefore === undefined ? [] : { ad: key, day: this.today, advertiser: listedBefore },
    );
  }

  private auditRecord(actor: string, kind: 'ad' | 'advertiser', subject: string, edit: TermsEdit): AuditRecord {
    const { currency } = this;
    const changes = changesOf(edit, currency).map(({ field, from, to }) => [field, { from, to }]);
    const details = { day: formatDay(edit.day), ...Object.fromEntries(changes), currency };
    return { actor, action: `${kind}_terms_${edit.after ? 'change' : 'remove'}`, subject, details };
  }
}

function hasAmount(terms: Terms): boolean {
  return terms.price !== null || BUDGET_FIELDS.some((field) => terms[field] !== null);
}
