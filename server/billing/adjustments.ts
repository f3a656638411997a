// An adjustment is a closed month as it works out now, less all that has been billed for it so far.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { compareIds, compareText } from '@/lib/click';
import type { Calendar } from '@/lib/calendar';
import { BILLIONTHS, formatAmount } from '@/lib/money';
import type { Adjustment, LineDay } from '@/lib/schemas/statements';
import { formatMonth } from '@/lib/statements';
import { mapInTurns } from '@/server/columns/sliceable';
import { chargeOf } from '@/server/query/spend';
import { findEveryAd } from '@/server/store/catalogue/find-ads';
import type { Session } from '@/server/store/session';
import { type Closing, listClosings } from '@/server/store/statements/closings';
import { listBases, sumCorrectionChanges } from '@/server/store/statements/statements';
import type { TermsBook } from '@/server/store/terms/book';
import { type Basis, keyOfDay, StoredBases } from './basis';
import { type Comparison, listChanges, sumCauses, toLineDay } from './causes';
import { type Bases, basisIn, describeTerms, Ledger, toBases } from './ledger';
import { billOf, type Wording } from './lines';

/** By advertiser. */
export type Adjustments = Map<string, Adjustment>;

const DAYS_IN_A_TURN = 5000;
const NO_LAST_CORRECTION = 2 ** 31;

export const adjustmentId = (month: number): string => `adjustment:${formatMonth(month)}`;

/** The advertisers whose month comes to something else than `billed`, each with the difference. */
export async function findDifferences(
  bases: Bases,
  billed: ReadonlyMap<string, bigint>,
  wording: Wording,
): Promise<Map<string, bigint>> {
  const differences = new Map([...billed].map(([advertiser, amount]) => [advertiser, -amount]));
  await forEachBasis(bases, (advertiser, basis) =>
    differences.set(advertiser, billOf(basis, wording).total + (differences.get(advertiser) ?? 0n)),
  );
  return new Map([...differences].filter(([, amount]) => amount !== 0n));
}

/** Leaves out the ads with no advertiser, and gives other work a turn now and then. */
export async function forEachBasis(bases: Bases, visit: (advertiser: string, basis: Basis) => void): Promise<void> {
  let days = 0;
  for (const [advertiser, basis] of bases) {
    if (advertiser !== null) visit(advertiser, basis);
    days += basis.days.length;
    if (days < DAYS_IN_A_TURN) continue;
    days = 0;
    await nextTurn();
  }
}

/** The adjustments that are waiting for a closed month. `stored` spares reading its bases. */
export async function findAdjustments(ledger: Ledger, month: number, stored?: StoredBases): Promise<Adjustments> {
  const { wording } = ledger;
  const bases = await ledger.basesOf(month);
  const differences = await findDifferences(bases, await ledger.sumBilled(month), wording);
  if (differences.size === 0) return new Map();
  const compare = await compareWithNow(ledger, month, bases, [...differences.keys()], stored);
  const adjustments: Adjustments = new Map();
  for (const [advertiser, amount] of differences) {
    adjustments.set(advertiser, {
      id: adjustmentId(month),
      kind: 'adjustment',
      month: formatMonth(month),
      causes: sumCauses(listChanges(await compare(advertiser)), wording),
      amount: formatAmount(amount, BILLIONTHS, wording.currency),
    });
  }
  return adjustments;
}

/** The days of an adjustment for `month`: of one that `closing` issued, or else of the one that is waiting. */
export async function listDaysOfAdjustment(
  ledger: Ledger,
  month: number,
  advertiser: string,
  closing: Closing | undefined,
): Promise<LineDay[]> {
  const comparison = closing
    ? await compareWithClosing(ledger, month, advertiser, closing)
    : await (
        await compareWithNow(ledger, month, await ledger.basesOf(month), [advertiser])
      )(advertiser);
  const days = listChanges(comparison).map((change) => toLineDay(change, ledger.wording));
  return days.sort((a, b) => compareText(a.date, b.date) || compareIds(a.adId!, b.adId!));
}

async function compareWithNow(
  ledger: Ledger,
  month: number,
  bases: Bases,
  advertisers: string[],
  known?: StoredBases,
): Promise<(advertiser: string) => Promise<Comparison>> {
  const { db, book, wording, closings } = ledger;
  const ads = new Set(advertisers.flatMap((name) => basisIn(bases, name).days.map(({ ad }) => ad)));
  const stored = known ?? new StoredBases(month, await listBases(db, month, { advertisers, ads: [...ads] }));
  const corrected = await findCorrected(db, month, closings.at(-1)!.lastCorrection, NO_LAST_CORRECTION);
  const wasUnpriced = wasUnpricedBefore(ledger, month, closings.length + 1);
  const holders = stored.holdersOf(ads);
  return async (advertiser) => {
    await nextTurn();
    return {
      ...{ before: stored.of(advertiser), after: basisIn(bases, advertiser), corrected, wasUnpriced },
      hasMoved: ({ day, ad }, isGone) =>
        isGone
          ? book.advertiserOf(ad, day, wording.ads.get(ad)!.advertiser) !== advertiser
          : holders.has(keyOfDay({ day, ad })),
    };
  };
}

/** The same comparison that the closing made, from what it stored. */
async function compareWithClosing(
  ledger: Ledger,
  month: number,
  advertiser: string,
  closing: Closing,
): Promise<Comparison> {
  const { db, closings } = ledger;
  const own = await listBases(db, month, { advertisers: [advertiser], ads: [] });
  const ads = new Set(own.map(({ ad }) => ad));
  const rows = await listBases(db, month, { advertisers: [advertiser], ads: [...ads] });
  const [before, after] = [closing.id - 1, closing.id].map(
    (last) =>
      new StoredBases(
        month,
        rows.filter(({ closingId }) => closingId <= last),
      ),
  );
  const [held, holds] = [before!.holdersOf(ads), after!.holdersOf(ads)];
  const previous = closings.find(({ id }) => id === closing.id - 1)!;
  return {
    before: before!.of(advertiser),
    after: after!.of(advertiser),
    corrected: await findCorrected(db, month, previous.lastCorrection, closing.lastCorrection),
    hasMoved: (day, isGone) => (isGone ? holds : held).has(keyOfDay(day)),
    wasUnpriced: wasUnpricedBefore(ledger, month, closing.id),
  };
}

function wasUnpricedBefore({ closedMonths }: Ledger, month: number, closingId: number): boolean {
  const closed = closedMonths.get(month);
  return (
    closed !== undefined && closed.firstClosing < closingId && (closed.firstPricedClosing ?? Infinity) >= closingId
  );
}

async function findCorrected(
  db: Session,
  month: number,
  after: number,
  through: number,
): Promise<Comparison['corrected']> {
  return new Map((await sumCorrectionChanges(db, month, { after, through })).map((row) => [keyOfDay(row), row]));
}

export interface PreviewedAdjustment {
  /** The closed month. */
  month: string;
  advertiser: string;
  amount: string;
  /** The open month whose statement would have it. */
  billedOn: string;
}

/**
 * What other terms would add to the adjustments that are waiting, oldest month first. For a read transaction. `listed`
 * has the ads that the catalogue would give another advertiser.
 */
export async function previewAdjustments(
  db: Session,
  calendar: Calendar,
  changed: TermsBook,
  listed: ReadonlyMap<number, string | null> = new Map(),
): Promise<PreviewedAdjustment[]> {
  if ((await listClosings(db)).length === 0) return [];
  const ledger = await Ledger.open(db, calendar);
  const { book, firstOpenMonth } = ledger;
  const wording = book.currency === null ? { currency: changed.currency!, ads: await findEveryAd(db) } : ledger.wording;
  if (wording.currency === null) return [];
  const otherAds = new Map(
    [...wording.ads].map(([ad, row]) => [ad, listed.has(ad) ? { ...row, advertiser: listed.get(ad)! } : row]),
  );
  const found: PreviewedAdjustment[] = [];
  for (const month of ledger.months.filter((each) => ledger.isClosed(each))) {
    if (!(await ledger.mayHaveMoney(month)) && !(await ledger.mayHaveMoney(month, changed))) continue;
    if (describeTerms(book, wording.ads, month) === describeTerms(changed, otherAds, month)) continue;
    const rows = await ledger.listSpend(month);
    ledger.release(month);
    const repriced = await mapInTurns(rows, (row) => {
      const price = changed.prices[changed.priceNumberOf(row.ad, row.day)]!;
      const advertiser = changed.advertiserOf(row.ad, row.day, otherAds.get(row.ad)!.advertiser);
      return Object.assign({}, row, price, chargeOf(price, row), { advertiser });
    });
    const now = await findDifferences(toBases(rows, book), new Map(), wording);
    const differences = await findDifferences(toBases(repriced, changed), now, wording);
    for (const [advertiser, amount] of [...differences].sort(([a], [b]) => compareText(a, b))) {
      found.push({
        ...{ month: formatMonth(month), advertiser, amount: formatAmount(amount, BILLIONTHS, wording.currency) },
        billedOn: formatMonth(firstOpenMonth!),
      });
    }
  }
  return found;
}
