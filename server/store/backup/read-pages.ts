import { type Cell, empty, join, raw, type Session, type Sql, sql } from '@/server/store/session';
import { describeTables, type Page, quoteName, quoteNames, type Table } from './schema';

const FIRST_READ_ROWS = 8;
const MAX_READ_ROWS = 10_000;
/** A page must fit one statement when it is restored, within MySQL's packet limit. */
const PAGE_CHARACTERS = 500_000;

type Row = Record<string, Cell | boolean>;

/** Every row of every table, as of the transaction's one moment, in bounded memory. */
export async function* readAllPages(db: Session): AsyncGenerator<Page> {
  for (const table of await describeTables(db)) yield* readTable(db, table);
}

async function* readTable(db: Session, table: Table): AsyncGenerator<Page> {
  const columns = Object.keys(table.columns);
  let last: Row | undefined;
  for (let limit = FIRST_READ_ROWS; ;) {
    const rows = await db.rows<Row>(sql`
      SELECT ${raw(quoteNames(columns))} FROM ${raw(quoteName(table.name))}
      ${last ? sql`WHERE ${isAfter(db, table.key, last)}` : empty}
      ORDER BY ${raw(quoteNames(table.key))} LIMIT ${limit}`);
    const cells = rows.map((row) => columns.map((column) => toCell(row[column]!)));
    const pages = [...intoPages(table.name, columns, cells)];
    yield* pages;
    if (rows.length < limit) return;
    last = rows.at(-1);
    // Rows run from a few bytes to megabytes, so the next read is sized by this one.
    limit = Math.min(MAX_READ_ROWS, Math.ceil((limit * 4) / pages.length));
  }
}

export function* intoPages(table: string, columns: string[], allRows: Iterable<Cell[]>): Generator<Page> {
  let rows: Cell[][] = [];
  let size = 0;
  for (const row of allRows) {
    rows.push(row);
    for (const cell of row) size += typeof cell === 'string' ? cell.length + 3 : 8;
    if (size < PAGE_CHARACTERS) continue;
    yield { table, columns, rows };
    rows = [];
    size = 0;
  }
  if (rows.length > 0) yield { table, columns, rows };
}

function toCell(value: Cell | boolean): Cell {
  return typeof value === 'boolean' ? Number(value) : value;
}

/** Each engine seeks in its index for only one of the two ways to write this. */
function isAfter(db: Session, key: string[], last: Row): Sql {
  if (db.dialect.name === 'sqlite') return sql`(${raw(quoteNames(key))}) > (${join(key.map((name) => last[name]))})`;
  const compare = (name: string, operator: string): Sql => sql`${raw(`${quoteName(name)} ${operator}`)} ${last[name]}`;
  const cases = key.map((name, index) =>
    join([...key.slice(0, index).map((earlier) => compare(earlier, '=')), compare(name, '>')], ' AND '),
  );
  return join(cases, ' OR ');
}
