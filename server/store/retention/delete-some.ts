import { raw, type Session, type Sql, sql } from '@/server/store/session';

/** Resolves to how many rows went. better-sqlite3 builds SQLite with LIMIT on DELETE, as MySQL has it. */
export function deleteSome(db: Session, table: string, condition: Sql, limit: number): Promise<number> {
  return db.run(sql`DELETE FROM ${raw(table)} WHERE ${condition} LIMIT ${raw(String(limit))}`);
}
