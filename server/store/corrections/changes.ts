// What corrections have changed: by day and ad, in the totals, and which days.
import type { Summary } from '@/lib/click';
import type { Days } from '@/lib/views/filter';
import { type Session, sql } from '@/server/store/session';
import type { OpenedRow } from './log-row';
import { defineTable, upsertRows } from '@/server/store/upsert-rows';

export const AMOUNT_NAMES = ['counted', 'filtered', 'owed', 'impressions'] as const;
export type StoredAmounts = Record<(typeof AMOUNT_NAMES)[number], number>;
export type AdChange = { day: number; ad: number } & Partial<StoredAmounts>;

/** In `correction_totals`, this and a rule's name stand for the clicks that the rule filtered. */
export const RULE_PREFIX = 'rule:';

const CHANGES = defineTable({
  name: 'correction_changes',
  columns: {
    correction_id: 'int',
    day: 'int',
    ad_id: 'int',
    counted: 'int',
    filtered: 'int',
    owed: 'int',
    impressions: 'int',
  },
  add: [...AMOUNT_NAMES],
});
const TOTALS = defineTable({
  name: 'correction_totals',
  columns: { correction_id: 'int', name: 'key', amount: 'int' },
  add: ['amount'],
});
const DAYS = defineTable({ name: 'corrected_days', columns: { day: 'int', steps: 'int' }, add: ['steps'] });

/** Adds up changes by day and ad. */
export class AdChanges {
  private readonly rows = new Map<string, Required<AdChange>>();

  add({ day, ad, counted = 0, filtered = 0, owed = 0, impressions = 0 }: AdChange): void {
    const key = `${day} ${ad}`;
    const row = this.rows.get(key);
    if (!row) return void this.rows.set(key, { day, ad, counted, filtered, owed, impressions });
    row.counted += counted;
    row.filtered += filtered;
    row.owed += owed;
    row.impressions += impressions;
  }

  list(): Required<AdChange>[] {
    return [...this.rows.values()].filter((row) => AMOUNT_NAMES.some((name) => row[name] !== 0));
  }
}

/** What taking a row of impressions out changes. */
export function impressionChanges({ stored: { day }, facts }: OpenedRow): AdChange[] {
  return Array.from(facts.ad, (ad, index) => ({ day, ad, impressions: -facts.count[index]! }));
}

export function sumAmounts(rows: StoredAmounts[]): StoredAmounts {
  const sums = { counted: 0, filtered: 0, owed: 0, impressions: 0 };
  for (const row of rows) for (const name of AMOUNT_NAMES) sums[name] += row[name];
  return sums;
}

/** Records the changes and adds them to the store's totals. Call with the control row locked. */
export async function recordChanges(db: Session, correctionId: number, changes: AdChange[]): Promise<void> {
  const summed = new AdChanges();
  for (const change of changes) summed.add(change);
  const rows = summed.list();
  await upsertRows(
    db,
    CHANGES,
    rows.map(({ ad, ...row }) => ({ ...row, ad_id: ad, correction_id: correctionId })),
  );
  await addToTotals(db, correctionId, sumAmounts(rows));
}

/** `amounts` are by the names of `correction_totals`. Call with the control row locked. */
export async function addToTotals(db: Session, correctionId: number, amounts: Record<string, number>): Promise<void> {
  const { counted = 0, filtered = 0, rejected = 0, impressions = 0, skipped = 0 } = amounts;
  if (counted || filtered || rejected || impressions || skipped) {
    await db.run(sql`
      UPDATE totals SET counted = counted + ${counted}, filtered = filtered + ${filtered},
        rejected = rejected + ${rejected}, impressions = impressions + ${impressions}, skipped = skipped + ${skipped}
      WHERE id = 1`);
  }
  await upsertRows(
    db,
    TOTALS,
    Object.entries(amounts).flatMap(([name, amount]) => (amount ? { correction_id: correctionId, name, amount } : [])),
  );
}

/** What all corrections together have added, by the names of `correction_totals`. */
export async function sumCorrectedTotals(db: Session): Promise<Record<string, number>> {
  const rows = await db.rows<{ name: string; amount: number }>(
    sql`SELECT name, SUM(amount) AS amount FROM correction_totals GROUP BY name`,
  );
  return Object.fromEntries(rows.map(({ name, amount }) => [name, amount]));
}

/** The totals as they would be without any correction. These never fall. */
export async function withoutCorrections(db: Session, totals: Summary): Promise<Summary> {
  const added = await sumCorrectedTotals(db);
  const first = { ...totals };
  for (const name of ['counted', 'filtered', 'rejected', 'impressions', 'skipped'] as const)
    first[name] -= added[name] ?? 0;
  return { ...first, received: first.counted + first.filtered + first.rejected };
}

/** The days on which the correction has changed verdicts. */
export async function listChangedDays(db: Session, correctionId: number): Promise<number[]> {
  const rows = await db.rows<{ day: number }>(
    sql`SELECT DISTINCT day FROM correction_changes WHERE correction_id = ${correctionId} AND counted <> 0`,
  );
  return rows.map(({ day }) => day);
}

export function markDayCorrected(db: Session, day: number): Promise<void> {
  return upsertRows(db, DAYS, [{ day, steps: 1 }]);
}

/** Rises with every step of a correction that changes one of these days. */
export async function countCorrectionSteps(db: Session, { from, to }: Days): Promise<number> {
  const [row] = await db.rows<{ steps: number }>(
    sql`SELECT COALESCE(SUM(steps), 0) AS steps FROM corrected_days WHERE day BETWEEN ${from} AND ${to}`,
  );
  return row!.steps;
}
