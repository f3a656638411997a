// Labels, such as channels, are stored once each, and the click log holds their ids. The id 0 stands for none.
import { type LabelField, labelField } from '@/lib/fields';
import { among, raw, type Session, sql } from '@/server/store/session';

/** Names by id. */
export async function findLabels(db: Session, key: LabelField, ids: number[]): Promise<Map<number, string>> {
  const rows = await db.rows<{ id: number; name: string }>(
    sql`SELECT id, name FROM ${raw(labelField(key).table)} WHERE ${among('id', ids)}`,
  );
  return new Map(rows.map(({ id, name }) => [id, name]));
}

/** The first names that hold the text, in any letter case. */
export async function searchLabels(db: Session, key: LabelField, search: string, limit: number): Promise<string[]> {
  const rows = await db.rows<{ name: string }>(sql`
    SELECT name FROM ${raw(labelField(key).table)}
    WHERE INSTR(LOWER(name), LOWER(${search})) > 0 ORDER BY name LIMIT ${limit}`);
  return rows.map(({ name }) => name);
}
