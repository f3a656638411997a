// What scans and cases read of the conversions.
import type { CaseDetails } from '@/lib/schemas/suspects';
import type { Days } from '@/lib/views/filter';
import { hasConversions } from '@/server/store/conversions/rows';
import { listDays } from '@/server/store/dashboard/days';
import { type Session, sql } from '@/server/store/session';
import type { StoredCase } from './cases';

export interface ConvertedClick {
  /** The click's number in the log. */
  entry: number;
  clickedAt: number;
  convertedAt: number;
}

/** An order shows that a person was there, also when its click has been voided or is owed since. */
const HAS_CLICK = sql`(c.state = 'attributed' OR (c.state = 'unattributed' AND c.reason = 'not_billable'))`;

export function listConvertedClicks(db: Session, day: number): Promise<ConvertedClick[]> {
  return db.rows(sql`
    SELECT c.click_number AS entry, c.clicked_at AS clickedAt, c.converted_at AS convertedAt
    FROM conversions c WHERE c.day = ${day} AND ${HAS_CLICK}`);
}

/** The attributed conversions of the days' clicks. */
export async function sumConversions(db: Session, { from, to }: Days): Promise<number> {
  const [row] = await db.rows<{ conversions: number | null }>(
    sql`SELECT SUM(conversions) AS conversions FROM conversion_ad_days WHERE day BETWEEN ${from} AND ${to}`,
  );
  return Number(row!.conversions);
}

/** `entries` are the numbers of the case's clicks. */
export async function compareConversions(
  db: Session,
  { id, firstDay: from, lastDay: to }: StoredCase,
  entries: Float64Array,
): Promise<CaseDetails['conversions']> {
  if (!(await hasConversions(db))) return null;
  const ofMembers = await db.rows<{ entry: number }>(sql`
    SELECT c.click_number AS entry FROM suspect_members m JOIN conversions c ON c.click_user = m.user_id
    WHERE m.case_id = ${id} AND c.day BETWEEN ${from} AND ${to} AND ${HAS_CLICK}`);
  const inQuestion = new Set(ofMembers.length > 0 ? entries : []);
  const count = ofMembers.filter(({ entry }) => inQuestion.has(entry)).length;
  const storeClicks = (await listDays(db, { from, to })).reduce((sum, { counted }) => sum + counted, 0);
  const storeRate = storeClicks > 0 ? (await sumConversions(db, { from, to })) / storeClicks : null;
  return { count, rate: count / entries.length, storeRate };
}
