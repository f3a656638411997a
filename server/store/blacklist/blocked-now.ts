import { type Session, type Sql, sql } from '@/server/store/session';

/** The condition on `blocks` for a user who is blocked at `now`. The view ad_blacklist has the same. */
export function blockedAt(now: number): Sql {
  return sql`(blocks.expires_at IS NULL OR (NOT blocks.lapsed AND blocks.expires_at > ${now}))`;
}

/** Quick with any number of blocks that never expire. */
export async function countBlocked(db: Session, now: number = Date.now()): Promise<number> {
  const [row] = await db.rows<{ blocked: number }>(sql`
    SELECT blocked_for_good + (SELECT COUNT(*) FROM blocks WHERE expires_at > ${now} AND NOT lapsed) AS blocked
    FROM totals WHERE id = 1`);
  return row!.blocked;
}
