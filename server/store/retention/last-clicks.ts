// An index on time would slow every batch under the repeat rule, so this table is swept in key order, and rarely.
import { upsert } from '@/server/store/bulk';
import { empty, type Session, sql } from '@/server/store/session';

const TABLE = 'last_clicks';

export interface SweepStep {
  /** The last user that was swept. Null at the end of the table. */
  lastUser: string | null;
  /** When the oldest row that stays was written. */
  oldestAt: number | null;
}

/** No row is older than this. Zero before the first sweep. */
export async function getOldestLastClick(db: Session): Promise<number> {
  const mark = await db.models.retentionMark.findUnique({ where: { tableName: TABLE } });
  return Number(mark?.oldestAt ?? 0);
}

export function saveOldestLastClick(db: Session, oldestAt: number): Promise<void> {
  const table = { name: 'retention_marks', columns: { table_name: 'key', oldest_at: 'int' } } as const;
  return upsert(db, { ...table, set: ['oldest_at'] }, [[TABLE, oldestAt]]);
}

/** Looks at about `limit` rows after a user, or from the start, and deletes those written before `before`. */
export async function sweepLastClicks(
  db: Session,
  afterUser: string | null,
  before: number,
  limit: number,
): Promise<SweepStep> {
  const from = afterUser === null ? sql`TRUE` : sql`user_id > ${afterUser}`;
  const [last] = await db.rows<{ id: string }>(sql`
    SELECT user_id AS id FROM last_clicks WHERE ${from} ORDER BY user_id LIMIT 1 OFFSET ${limit}`);
  const range = sql`${from} ${last ? sql`AND user_id <= ${last.id}` : empty}`;
  await db.run(sql`DELETE FROM last_clicks WHERE ${range} AND written_at < ${before}`);
  const [kept] = await db.rows<{ at: number | null }>(
    sql`SELECT MIN(written_at) AS at FROM last_clicks WHERE ${range}`,
  );
  return { lastUser: last?.id ?? null, oldestAt: kept!.at };
}
