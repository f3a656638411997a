import { upsert } from '@/server/store/bulk';
import { findUnfoldedDays } from '@/server/store/fold/tail';
import { type Session, sql } from '@/server/store/session';
import type { Span } from '@/server/store/sums/request';

export interface ListedAd {
  ad: number;
  adId: string;
  name: string | null;
  /** The catalogue's. */
  listed: string | null;
}

/** Every ad that has an advertiser, terms or a move, by its key. */
export function listOwnedAds(db: Session): Promise<ListedAd[]> {
  return db.rows(sql`
    SELECT id AS ad, code AS adId, name, advertiser AS listed FROM ads
    WHERE advertiser IS NOT NULL OR id IN (SELECT ad_id FROM ad_terms) OR id IN (SELECT ad_id FROM ad_moves) ORDER BY id`);
}

/**
 * For each day, a number that rises whenever its billable amounts change. It is NaN, which equals nothing, while the day
 * has unfolded entries. For a read transaction.
 */
export async function findDayVersions(db: Session, { from, to }: Span): Promise<Map<number, number>> {
  const rows = await db.rows<{ day: number; version: number }>(sql`
    SELECT day, version FROM day_versions WHERE day BETWEEN ${from} AND ${to}
    UNION ALL SELECT day, version FROM credit_versions WHERE day BETWEEN ${from} AND ${to}
    UNION ALL SELECT day, version FROM conversion_versions WHERE day BETWEEN ${from} AND ${to}`);
  const versions = new Map(Array.from({ length: to - from + 1 }, (_, index) => [from + index, 0]));
  for (const { day, version } of rows) versions.set(day, versions.get(day)! + version);
  for (const day of await findUnfoldedDays(db)) if (versions.has(day)) versions.set(day, NaN);
  return versions;
}

/** The highest percentage that has been reported for each budget whose period ends on one of these days. */
export async function findReportedLevels(db: Session, lastDays: number[]): Promise<Map<string, number>> {
  const rows = await db.models.budgetAlert.findMany({ where: { lastDay: { in: lastDays } } });
  return new Map(rows.map(({ budget, percent }) => [budget, percent]));
}

/** It also forgets the periods that ended a while before `today`. */
export async function saveReportedLevels(
  db: Session,
  levels: { lastDay: number; id: string; percent: number }[],
  today: number,
): Promise<void> {
  await db.run(sql`DELETE FROM budget_alerts WHERE last_day < ${today - 2}`);
  await upsert(
    db,
    { name: 'budget_alerts', columns: { last_day: 'int', budget: 'key', percent: 'int' }, set: ['percent'] },
    levels.map(({ lastDay, id, percent }) => [lastDay, id, percent]),
  );
}
