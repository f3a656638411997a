// The blacklist says who is blocked now. To compare with yesterday, its size is noted once a minute.
import { DAY_MS, minuteOf } from '@/lib/days';
import { countBlocked } from '@/server/store/blacklist/blocked-now';
import { type Session, sql } from '@/server/store/session';
import { defineTable, upsertRows } from '@/server/store/upsert-rows';

const MAX_AGE_MINUTES = 2;
const SAMPLES = defineTable({ name: 'blocked_samples', columns: { minute: 'int', users: 'int' } });

export async function sampleBlocked(db: Session, now: number): Promise<void> {
  await upsertRows(db, SAMPLES, [{ minute: minuteOf(now), users: await countBlocked(db, now) }]);
  await db.run(sql`DELETE FROM blocked_samples WHERE minute < ${minuteOf(now - 2 * DAY_MS)}`);
}

/** Null when no server ran at that time, unless nobody had been blocked and no click filtered by then. */
export async function findBlockedAt(db: Session, time: number, day: number): Promise<number | null> {
  const [sample] = await db.rows<{ users: number }>(sql`
    SELECT users FROM blocked_samples WHERE minute BETWEEN ${minuteOf(time) - MAX_AGE_MINUTES} AND ${minuteOf(time)}
    ORDER BY minute DESC LIMIT 1`);
  if (sample) return sample.users;
  const [first] = await db.rows<{ at: number }>(sql`
    SELECT happened_at AS at FROM audit_log WHERE action = 'block' ORDER BY id LIMIT 1`);
  // The blocks that come of an imported history are made later than the clicks that caused them.
  const filtered = await db.rows(sql`SELECT day FROM days WHERE day <= ${day} AND filtered > 0 LIMIT 1`);
  return first && (first.at <= time || filtered.length > 0) ? null : 0;
}
