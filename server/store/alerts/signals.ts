// What the alert rules look at. Spans are in minutes by click time, and include both ends.
import { join, type Session, sql } from '@/server/store/session';

export type MinuteSpan = readonly [first: number, last: number];

export interface BusyAd {
  id: number;
  code: string;
  name: string | null;
  clicks: number;
}

export async function sumMinutes(
  db: Session,
  [first, last]: MinuteSpan,
): Promise<{ clicks: number; filtered: number }> {
  const [row] = await db.rows<{ clicks: number | null; filtered: number | null }>(sql`
    SELECT SUM(counted + filtered) AS clicks, SUM(filtered) AS filtered FROM minutes
    WHERE minute BETWEEN ${first} AND ${last}`);
  return { clicks: row!.clicks ?? 0, filtered: row!.filtered ?? 0 };
}

/** The ads with at least `minClicks`, busiest first. */
export function listBusyAds(
  db: Session,
  [first, last]: MinuteSpan,
  minClicks: number,
  limit: number,
): Promise<BusyAd[]> {
  return db.rows(sql`
    SELECT a.id, a.code, a.name, busy.clicks
    FROM (
      SELECT ad_id, SUM(counted + filtered) AS clicks FROM ad_minutes WHERE minute BETWEEN ${first} AND ${last}
      GROUP BY ad_id HAVING clicks >= ${minClicks}
    ) busy JOIN ads a ON a.id = busy.ad_id
    ORDER BY busy.clicks DESC, a.id LIMIT ${limit}`);
}

export async function sumAdMinutes(
  db: Session,
  [first, last]: MinuteSpan,
  adIds: number[],
): Promise<Map<number, number>> {
  const rows = await db.rows<{ id: number; clicks: number }>(sql`
    SELECT ad_id AS id, SUM(counted + filtered) AS clicks FROM ad_minutes
    WHERE minute BETWEEN ${first} AND ${last} AND ad_id IN (${join(adIds)}) GROUP BY ad_id`);
  return new Map(rows.map(({ id, clicks }) => [id, clicks]));
}

export async function getFirstMinute(db: Session): Promise<number | null> {
  const [row] = await db.rows<{ earliest: number | null }>(sql`SELECT MIN(minute) AS earliest FROM minutes`);
  return row!.earliest;
}

/** When a click last arrived, whatever its own time. */
export async function getLastArrival(db: Session): Promise<number | null> {
  const [row] = await db.rows<{ at: number | null }>(sql`SELECT MAX(written_at) AS at FROM days`);
  return row!.at;
}
