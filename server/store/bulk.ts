// Many rows in a statement, as one JSON parameter: about a hundred times faster than a statement a row.
import { type Cell, type Columns, raw, type Session, type Sql, sql } from './session';

export type Rows = readonly (readonly Cell[])[];

const ROWS_PER_STATEMENT = 10_000;
/** Free text may be long, and a statement must fit MySQL's packet limit. */
const TEXT_ROWS_PER_STATEMENT = 500;

export interface BulkTable {
  name: string;
  /** In the order of each row's cells. */
  columns: Columns;
  /** When the key exists: the columns to add to, and the columns to replace. With neither, the old row is kept. */
  add?: string[];
  set?: string[];
}

export function* chunksOf<T>(items: readonly T[], size: number = ROWS_PER_STATEMENT): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}

/** Inserts the rows or merges them into existing ones. Give them in key order, or two writers may deadlock. */
export async function upsert(db: Session, table: BulkTable, rows: Rows): Promise<void> {
  const { name, columns, add = [], set = [] } = table;
  const assignments = [
    ...add.map((column) => `${column} = ${name}.${column} + ${db.dialect.inserted(column)}`),
    ...set.map((column) => `${column} = ${db.dialect.inserted(column)}`),
  ];
  const first = Object.keys(columns)[0];
  const merge = assignments.join(', ') || `${first} = ${name}.${first}`;
  const size = Object.values(columns).includes('text') ? TEXT_ROWS_PER_STATEMENT : ROWS_PER_STATEMENT;
  for (const chunk of chunksOf(rows, size)) await db.run(upsertStatement(db, table, chunk, merge));
}

export function upsertStatement(db: Session, { name, columns }: BulkTable, rows: Rows, merge: string): Sql {
  const list = raw(Object.keys(columns).join(', '));
  return sql`
    INSERT INTO ${raw(name)} (${list}) SELECT ${list} FROM ${db.dialect.values(columns, rows)} WHERE TRUE
    ${raw(db.dialect.onConflict)} ${raw(merge)}`;
}

/** Runs a query over many keys. It is given `j JOIN`, where `j` holds the keys, and names the table to look in. */
export async function lookUp<Row>(
  db: Session,
  columns: Columns,
  keys: Rows,
  query: (keysJoined: Sql) => Sql,
): Promise<Row[]> {
  const found: Row[][] = [];
  for (const chunk of chunksOf(keys)) {
    found.push(await db.rows<Row>(query(sql`${db.dialect.values(columns, chunk)} ${raw(db.dialect.orderedJoin)}`)));
  }
  return found.flat();
}
