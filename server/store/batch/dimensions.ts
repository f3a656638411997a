// Provinces, cities, ads and labels are small integers in the big tables. A row, once made, always keeps its id.
import { type Cell, type Columns, raw, type Session, sql } from '@/server/store/session';
import { lookUp, type Rows, upsert } from '@/server/store/bulk';
import { lockControl } from '@/server/store/control';

export interface Dimension {
  name: string;
  /** The columns that identify a row. */
  key: Columns;
  /** The columns that are set only when the row is made. */
  rest: Columns;
}

export const PROVINCES: Dimension = { name: 'provinces', key: { name_key: 'key' }, rest: { name: 'key' } };
export const CITIES: Dimension = {
  name: 'cities',
  key: { province_id: 'int', name_key: 'key' },
  rest: { name: 'key' },
};
export const ADS: Dimension = { name: 'ads', key: { code: 'key' }, rest: {} };

/** A dimension whose values anyone who sends a click can choose, so their number is bounded. */
export interface Label extends Dimension {
  limit: number;
  zh: string;
}

/** Stands for every name that came after the limit was reached. */
export const OTHER_LABEL = 'Other';

/** The id of each name, in order. A new name for which there is no room has none. */
export async function ensureLabels(db: Session, label: Label, names: string[]): Promise<(number | undefined)[]> {
  const rows = names.map((name) => [name]);
  const roomLeft = async (): Promise<number> => {
    const [row] = await db.rows<{ known: number }>(sql`SELECT COUNT(*) AS known FROM ${raw(label.name)}`);
    return Math.max(0, label.limit - row!.known);
  };
  // Without the lock, two instances could each fill the last of the room.
  if ((await roomLeft()) > 0) await lockControl(db);
  const ids = await findIds(db, label, rows);
  const added = rows.filter((_, index) => ids[index] === undefined).slice(0, await roomLeft());
  if (added.length === 0) return ids;
  await ensureIds(db, label, added);
  return findIds(db, label, rows);
}

/** The id of each row, in order. Missing rows are made, and of two with one key the first is kept. */
export async function ensureIds(db: Session, dimension: Dimension, rows: Rows): Promise<number[]> {
  const ids = await findIds(db, dimension, rows);
  const missing = rows.filter((_, index) => ids[index] === undefined);
  if (missing.length === 0) return ids;
  await upsert(db, { name: dimension.name, columns: { ...dimension.key, ...dimension.rest } }, missing);
  return findIds(db, dimension, rows);
}

async function findIds(db: Session, { name, key }: Dimension, rows: Rows): Promise<number[]> {
  const matches = Object.keys(key).map((column) => `t.${column} = j.${column}`);
  const found = await lookUp<{ rowIndex: number; id: number }>(
    db,
    { row_index: 'int', ...key },
    rows.map((row, index): Cell[] => [index, ...row]),
    (keys) => sql`SELECT j.row_index AS rowIndex, t.id FROM ${keys} ${raw(name)} t ON ${raw(matches.join(' AND '))}`,
  );
  const ids = new Array<number>(rows.length);
  for (const { rowIndex, id } of found) ids[rowIndex] = id;
  return ids;
}
