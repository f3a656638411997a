import type { Days } from '@/lib/views/filter';
import { type Session, sql } from '@/server/store/session';

/** A day with clicks that the sums hold and the log does not. */
export interface LogGap {
  day: number;
  /** All the day's clicks, counted and filtered. */
  clicks: number;
  /** Those that were counted by a release that kept no log. */
  beforeLog: number;
  /** Those that retention has deleted from the log. */
  pruned: number;
}

/** The days of the range that the log does not wholly cover, oldest first. */
export function findLogGaps(db: Session, { from, to }: Days): Promise<LogGap[]> {
  return db.rows(sql`
    SELECT g.day, d.counted + d.filtered AS clicks, g.before_log AS beforeLog, g.pruned
    FROM click_log_gaps g JOIN days d ON d.day = g.day
    WHERE g.day BETWEEN ${from} AND ${to} AND g.before_log + g.pruned > 0 ORDER BY g.day`);
}

export async function findPrunedImpressionDays(db: Session, { from, to }: Days): Promise<number[]> {
  const rows = await db.rows<{ day: number }>(
    sql`SELECT day FROM click_log_gaps WHERE day BETWEEN ${from} AND ${to} AND pruned_impressions > 0`,
  );
  return rows.map(({ day }) => day);
}
