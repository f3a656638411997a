import { blockedAt } from '@/server/store/blacklist/blocked-now';
import { lookUp } from '@/server/store/bulk';
import { empty, type Session, sql } from '@/server/store/session';

type User = { id: string };

const ids = (users: User[]): string[] => users.map(({ id }) => id);

/** In key order, from the start when `after` is undefined. */
export async function listBlockedUsers(
  db: Session,
  now: number,
  after: string | undefined,
  limit: number,
): Promise<string[]> {
  const from = after === undefined ? empty : sql`AND user_id > ${after}`;
  return ids(
    await db.rows(
      sql`SELECT user_id AS id FROM blocks WHERE ${blockedAt(now)} ${from} ORDER BY user_id LIMIT ${limit}`,
    ),
  );
}

export async function findBlockedAmong(db: Session, users: string[], now: number): Promise<string[]> {
  return ids(
    await lookUp(
      db,
      { id: 'key' },
      users.map((user) => [user]),
      (keys) => sql`SELECT blocks.user_id AS id FROM ${keys} blocks ON blocks.user_id = j.id WHERE ${blockedAt(now)}`,
    ),
  );
}

/** Blocks that were to last past `since` and are over: by the clock, or because a click from after them has come. */
export async function listEndedBlocks(db: Session, since: number, now: number): Promise<string[]> {
  return ids(
    await db.rows(
      sql`SELECT user_id AS id FROM blocks WHERE expires_at > ${since} AND (expires_at <= ${now} OR lapsed)`,
    ),
  );
}

export async function getLastAuditId(db: Session): Promise<number> {
  const [row] = await db.rows<{ id: number | null }>(sql`SELECT MAX(id) AS id FROM audit_log`);
  return row!.id ?? 0;
}

/** Entries of every action, so that the database walks the primary key and the caller's position always moves on. */
export function listAuditAfter(
  db: Session,
  afterId: number,
  limit: number,
): Promise<{ id: number; action: string; subject: string }[]> {
  return db.rows(sql`SELECT id, action, subject FROM audit_log WHERE id > ${afterId} ORDER BY id LIMIT ${limit}`);
}
