// Labels, such as channels, are stored once each, and the click log holds their ids. The id 0 stands for none.
import type { LogKey } from '@/lib/dimensions/dimension';
import { labelField } from '@/lib/fields';
import { raw, type Session, sql } from '@/server/store/session';
import { among } from './count-rows';

/** Names by id. Without `ids`, all there are. */
export async function findLabels(db: Session, key: LogKey, ids?: number[]): Promise<Map<number, string>> {
  const rows = await db.rows<{ id: number; name: string }>(
    sql`SELECT id, name FROM ${raw(labelField(key).table)} WHERE ${ids ? among('id', ids) : sql`TRUE`} ORDER BY name`,
  );
  return new Map(rows.map(({ id, name }) => [id, name]));
}

/** The ids that a filter allows: one or none. Undefined, which allows all, when the filter is not set. */
export async function findLabelIds(db: Session, key: LogKey, name: string | undefined): Promise<number[] | undefined> {
  if (name === undefined) return undefined;
  const rows = await db.rows<{ id: number }>(sql`SELECT id FROM ${raw(labelField(key).table)} WHERE name = ${name}`);
  return rows.map(({ id }) => id);
}
