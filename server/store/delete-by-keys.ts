import { chunksOf, type Rows } from '@/server/store/bulk';
import { type Columns, join, raw, type Session, type Sql, sql } from '@/server/store/session';

const KEYS_PER_STATEMENT = 500;

/** Deletes the rows with these primary keys that meet the condition. */
export async function deleteByKeys(
  db: Session,
  table: string,
  columns: Columns,
  keys: Rows,
  condition: Sql = sql`TRUE`,
): Promise<void> {
  const [name, list] = [raw(table), raw(Object.keys(columns).join(', '))];
  for (const chunk of chunksOf(keys, KEYS_PER_STATEMENT)) {
    if (db.dialect.name === 'sqlite') {
      const wanted = sql`SELECT ${list} FROM ${db.dialect.values(columns, chunk)}`;
      await db.run(sql`DELETE FROM ${name} WHERE (${list}) IN (${wanted}) AND (${condition})`);
    } else {
      // Without the hint MySQL reads a small table whole, and so waits for the rows that batches hold.
      const wanted = join(chunk.map((key) => sql`(${join(key)})`));
      await db.run(
        sql`DELETE ${name} FROM ${name} FORCE INDEX (PRIMARY) WHERE (${list}) IN (${wanted}) AND (${condition})`,
      );
    }
  }
}
