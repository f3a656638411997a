// The closings, and the versions that say whether a closed month can have changed since the last.
import { monthOf } from '@/lib/days';
import { groupItems } from '@/lib/group-items';
import { retryIfTaken } from '@/server/store/engines/failures';
import { findUnfoldedDays } from '@/server/store/fold/tail';
import { type Session, sql } from '@/server/store/session';
import { defineTable, upsertRows } from '@/server/store/upsert-rows';

export interface Closing {
  id: number;
  month: number;
  closedAt: number;
  lastCorrection: number;
}

export interface ClosedMonth {
  month: number;
  firstClosing: number;
  firstPricedClosing: number | null;
  lastAd: number;
  digest: string | null;
}

const CLOSED_MONTHS = defineTable({
  name: 'closed_months',
  columns: { month: 'int', first_closing: 'int', first_priced_closing: 'int', last_ad: 'int', digest: 'text' },
  set: ['first_priced_closing', 'last_ad', 'digest'],
});

/** Oldest first. */
export function listClosings(db: Session): Promise<Closing[]> {
  return db.rows(sql`
    SELECT id, month, closed_at AS closedAt, last_correction AS lastCorrection FROM closings ORDER BY id`);
}

/** The one that closed this day's month. */
export function closingOf(closings: Closing[], day: number): Closing | undefined {
  return closings.find(({ month }) => day <= monthOf(month).to);
}

/** False when another closing has this id. While that one is not committed, this waits for it. */
export async function addClosing(db: Session, closing: Closing): Promise<boolean> {
  if ((await db.models.closing.count({ where: { id: closing.id } })) > 0) return false;
  await db.models.closing.create({ data: closing }).catch(retryIfTaken);
  return true;
}

export async function getLastCorrection(db: Session): Promise<number> {
  return (await db.models.correction.aggregate({ _max: { id: true } }))._max.id ?? 0;
}

export function listClosedMonths(db: Session): Promise<ClosedMonth[]> {
  return db.rows(sql`
    SELECT month, first_closing AS firstClosing, first_priced_closing AS firstPricedClosing, last_ad AS lastAd, digest
    FROM closed_months ORDER BY month`);
}

export function saveClosedMonths(db: Session, months: ClosedMonth[]): Promise<void> {
  const rows = months.map(({ month, firstClosing, firstPricedClosing, lastAd, digest }) => ({
    ...{ month, digest },
    ...{ first_closing: firstClosing, first_priced_closing: firstPricedClosing, last_ad: lastAd },
  }));
  return upsertRows(db, CLOSED_MONTHS, rows);
}

/**
 * Every month that has or had clicks or impressions, oldest first, with a number that rises whenever its counts change.
 * The number is null while some of its entries are not folded. For a read transaction.
 */
export async function findMonthVersions(db: Session): Promise<Map<number, number | null>> {
  // Days from before `day_versions` have no row in it.
  const rows = await db.rows<{ day: number; version: number }>(sql`
    SELECT day, version FROM day_versions UNION ALL SELECT day, version FROM credit_versions
    UNION ALL SELECT day, version FROM conversion_versions UNION ALL SELECT day, 0 FROM days
    UNION ALL SELECT DISTINCT day, 0 FROM city_impression_days`);
  const versions = new Map<number, number | null>();
  for (const [month, days] of groupItems(rows, ({ day }) => monthOf(day).from))
    versions.set(
      month,
      days.reduce((sum, { version }) => sum + version, 0),
    );
  for (const day of await findUnfoldedDays(db)) versions.set(monthOf(day).from, null);
  return new Map([...versions].sort(([a], [b]) => a - b));
}
