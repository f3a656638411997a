import type { Days } from '@/lib/views/filter';
import type { Counts } from '@/lib/views/rows';
import { type Session, sql } from '@/server/store/session';

export interface StoredDay extends Counts {
  day: number;
  countersPruned: boolean | number;
  minutesPruned: boolean | number;
}

/** The days that have clicks, oldest first. */
export function listDays(db: Session, { from, to }: Days): Promise<StoredDay[]> {
  return db.rows(sql`
    SELECT day, counted, filtered, counters_pruned AS countersPruned, minutes_pruned AS minutesPruned
    FROM days WHERE day BETWEEN ${from} AND ${to} ORDER BY day`);
}

/** Clicks may be stamped a little ahead of the clock, so a day after today counts only when there is no other. */
export async function findLatestDay(db: Session, today: number): Promise<number | null> {
  const [row] = await db.rows<{ day: number | null }>(sql`
    SELECT COALESCE((SELECT MAX(day) FROM days WHERE day <= ${today}), (SELECT MIN(day) FROM days)) AS day`);
  return row!.day;
}
