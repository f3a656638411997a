// Many rows in a statement, in a few parameters: about a hundred times faster than one statement per row.
import { setImmediate } from 'node:timers/promises';
import type { Sliceable } from '@/server/columns/sliceable';
import type { Sums } from '@/server/columns/sums';
import { type Cell, type Columns, raw, type Session, type Sql, sql } from './session';
import { splitByBytes } from './statement-size';

export type Rows = readonly (readonly Cell[])[];

export const ROWS_PER_STATEMENT = 10_000;

export interface BulkTable {
  name: string;
  /** In the order of each row's cells. */
  columns: Columns;
  /** When the key exists: the columns to add to, and the columns to replace. With neither, the old row is kept. */
  add?: string[];
  set?: string[];
}

/** Chunks of at most `size` items. One is shorter when its items would not fit a statement, so do not count on `size`. */
export function* chunksOf<T>(items: Sliceable<T>, size: number = ROWS_PER_STATEMENT): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield* splitByBytes(items.slice(start, start + size));
}

/** Inserts the rows or merges them into existing ones. Give them in key order, or two writers may deadlock. */
export function upsert(db: Session, table: BulkTable, rows: Sliceable<readonly Cell[]>): Promise<void> {
  return runInTurn(db, upsertStatements(db, table, rows));
}

export function* upsertStatements(db: Session, table: BulkTable, rows: Sliceable<readonly Cell[]>): Generator<Sql> {
  for (const chunk of chunksOf(rows)) yield upsertFrom(db, table, db.dialect.values(table.columns, chunk));
}

/** For a table whose columns are the sums' keys and then their values. */
export function* upsertSumsStatements(db: Session, table: BulkTable, sums: Sums): Generator<Sql> {
  const columns = [...sums.keys, ...sums.values];
  for (let start = 0; start < sums.length; start += ROWS_PER_STATEMENT) {
    const end = Math.min(sums.length, start + ROWS_PER_STATEMENT);
    const cells = Object.keys(table.columns).map((name, index) => [name, columns[index]!.subarray(start, end)]);
    yield upsertFrom(db, table, db.dialect.columns({ length: end - start, cells: Object.fromEntries(cells) }));
  }
}

function upsertFrom({ dialect }: Session, table: BulkTable, rows: Sql): Sql {
  const { name, columns, add = [], set = [] } = table;
  const assignments = [
    ...add.map((column) => `${column} = ${name}.${column} + ${dialect.inserted(column)}`),
    ...set.map((column) => `${column} = ${dialect.inserted(column)}`),
  ];
  const names = Object.keys(columns);
  const list = raw(names.join(', '));
  const merge = raw(`${dialect.onConflict} ${assignments.join(', ') || `${names[0]} = ${name}.${names[0]}`}`);
  return sql`INSERT INTO ${raw(name)} (${list}) SELECT ${list} FROM ${rows} WHERE TRUE ${merge}`;
}

/** Makes each statement while the database runs the one before. It is sent only once that one has succeeded. */
export function runInTurn(db: Session, statements: Iterator<Sql>): Promise<void> {
  return sendInTurn(statements, (statement) => db.run(statement));
}

async function sendInTurn(statements: Iterator<Sql>, send: (statement: Sql) => Promise<unknown>): Promise<void> {
  for (let next = statements.next(); !next.done;) {
    const [ran, made] = await Promise.allSettled([send(next.value), setImmediate().then(() => statements.next())]);
    if (ran.status === 'rejected') throw ran.reason;
    if (made.status === 'rejected') throw made.reason;
    next = made.value;
  }
}

/** Runs a query over many keys. It is given `j JOIN`, where `j` holds the keys, and names the table to look in. */
export async function lookUp<Row>(
  db: Session,
  columns: Columns,
  keys: Sliceable<readonly Cell[]>,
  query: (keysJoined: Sql) => Sql,
): Promise<Row[]> {
  function* statements(): Generator<Sql> {
    for (const chunk of chunksOf(keys))
      yield query(sql`${db.dialect.values(columns, chunk)} ${raw(db.dialect.orderedJoin)}`);
  }
  const found: Row[][] = [];
  await sendInTurn(statements(), async (statement) => found.push(await db.rows<Row>(statement)));
  return found.flat();
}

/** Resolves to how many rows went. better-sqlite3 builds SQLite with LIMIT on DELETE, as MySQL has it. */
export function deleteSome(db: Session, table: string, condition: Sql, limit: number): Promise<number> {
  return db.run(sql`DELETE FROM ${raw(table)} WHERE ${condition} LIMIT ${raw(String(limit))}`);
}
