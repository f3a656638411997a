import type { Days } from '@/lib/views/filter';
import { type Session, sql } from '@/server/store/session';

/** A day that lacks something which a correction needs. Each field is zero unless it does. */
export interface UncoveredDay {
  day: number;
  beforeLog: number;
  logPruned: number;
  countersPruned: number;
}

/** Oldest first. */
export function findUncoveredDays(db: Session, { from, to }: Days): Promise<UncoveredDay[]> {
  return db.rows(sql`
    SELECT d.day, COALESCE(g.before_log, 0) AS beforeLog, COALESCE(g.pruned, 0) AS logPruned,
      CASE WHEN d.counters_pruned THEN 1 ELSE 0 END AS countersPruned
    FROM days d LEFT JOIN click_log_gaps g ON g.day = d.day
    WHERE d.day BETWEEN ${from} AND ${to} AND (d.counters_pruned OR g.before_log + g.pruned > 0) ORDER BY d.day`);
}

export async function areMinutesPruned(db: Session, day: number): Promise<boolean> {
  return (await db.models.day.findUnique({ where: { day }, select: { minutesPruned: true } }))?.minutesPruned ?? false;
}

/** The days of which the log holds some clicks, but not as many as it should. */
export async function findDamagedDays(db: Session): Promise<number[]> {
  const rows = await db.rows<{ day: number }>(sql`
    SELECT d.day FROM (SELECT day, SUM(entries) AS clicks FROM click_log WHERE kind = 'clicks' GROUP BY day) l
    JOIN days d ON d.day = l.day LEFT JOIN click_log_gaps g ON g.day = l.day
    WHERE l.clicks <> d.counted + d.filtered - COALESCE(g.before_log + g.pruned, 0)`);
  return rows.map(({ day }) => day);
}

/** The days with owed clicks whose per-user counters are dropped, of those that were last written at `since` or later. */
export async function findPrunedDaysWithCredits(db: Session, since: number): Promise<number[]> {
  const rows = await db.rows<{ day: number }>(sql`
    SELECT day FROM days d WHERE counters_pruned AND written_at >= ${since}
      AND (SELECT 1 FROM ad_days a WHERE a.day = d.day AND a.owed > 0 LIMIT 1) IS NOT NULL`);
  return rows.map(({ day }) => day);
}
