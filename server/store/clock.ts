import { type Session, sql } from './session';

/** The database's time, on which all instances agree whatever their own clocks say. SQLite's clock is the process's. */
export async function databaseNow(db: Session): Promise<number> {
  if (db.dialect.name === 'sqlite') return Date.now();
  const [row] = await db.rows<{ now: number }>(
    sql`SELECT TIMESTAMPDIFF(MICROSECOND, '1970-01-01', UTC_TIMESTAMP(3)) DIV 1000 AS now`,
  );
  return row!.now;
}
