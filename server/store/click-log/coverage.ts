import type { ClickLogStatus } from '@/lib/schemas/pipeline';
import type { Days } from '@/lib/views/filter';
import { FOLD_POSITION } from '@/server/store/fold/position';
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

export async function getClickLogStatus(db: Session, now: number): Promise<ClickLogStatus> {
  const [row] = await db.rows<Omit<ClickLogStatus, 'foldLagSeconds'> & { oldestAt: number | null }>(sql`
    SELECT (SELECT COALESCE(SUM(stored_bytes), 0) FROM click_log) AS bytes, log_entries - ${FOLD_POSITION} AS unfolded,
      (SELECT written_at FROM click_log WHERE id >= ${FOLD_POSITION} ORDER BY id LIMIT 1) AS oldestAt
    FROM totals WHERE id = 1`);
  const { bytes, unfolded, oldestAt } = row!;
  return { bytes, unfolded, foldLagSeconds: Math.max(0, Math.round((now - (oldestAt ?? now)) / 1000)) };
}
