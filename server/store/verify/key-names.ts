import { formatDay, MINUTE_MS, TICK_MS } from '@/lib/days';
import { raw, type Session, sql } from '@/server/store/session';
import { KEY_TABLES } from '@/server/store/sums/read-rows';
import type { KeyName } from '@/server/store/sums/tables';
import type { Key } from './stored-rows';

/** A row's key as people know it, such as `{ day: '2024-03-20', ad: 'a1' }`. */
export async function nameKey(db: Session, columns: readonly string[], key: Key): Promise<Record<string, string>> {
  const named: Record<string, string> = {};
  for (const [index, column] of columns.entries()) {
    const name = await nameOf(db, column, key[index]!);
    if (name !== null) named[column.replace(/_(id|name)$/, '')] = name;
  }
  return named;
}

async function nameOf(db: Session, column: string, value: string | number): Promise<string | null> {
  if (typeof value === 'string') return value;
  if (column === 'day') return formatDay(value);
  if (column === 'minute' || column === 'tick')
    return new Date(value * (column === 'tick' ? TICK_MS : MINUTE_MS)).toISOString();
  if (value === 0) return null;
  const [table, name] = [KEY_TABLES[column as KeyName]!, column === 'ad_id' ? 'code' : 'name'];
  const [row] = await db.rows<{ name: string }>(
    sql`SELECT ${raw(name)} AS name FROM ${raw(table)} WHERE id = ${value}`,
  );
  return row?.name ?? `#${value}`;
}
