// The tail is the part of the click log that is not yet folded. A reader adds it to the folded tables, in the same
// transaction, and so sees every commit whether or not it has been folded.
import { setImmediate as yieldTurn } from 'node:timers/promises';
import type { Sums } from '@/server/columns/sums';
import { eachLogRow, findLogRows, type LogRow, versionOf } from '@/server/store/click-log/rows';
import { type Columns, oncePerSession, type Session, sql } from '@/server/store/session';
import { FOLDED_TABLES, sumsOfRow, type SumTable } from './folded-tables';
import { FOLD_POSITION } from './position';

/** What one row of the log adds to each table of its kind, by the table's name. */
export type RowSums = Partial<Record<string, Sums>>;

/** The rows of the latest tail, by id and revision, so that each is read and summed once in this thread. */
let summedRows = new Map<string, RowSums>();

export function listUnfoldedRows(db: Session): Promise<LogRow[]> {
  return findLogRows(db, sql`id >= ${FOLD_POSITION}`);
}

/** `rows` is the whole tail or its start. */
export async function sumRows(db: Session, rows: LogRow[]): Promise<RowSums[]> {
  const known = new Map(
    rows.flatMap((row) => (summedRows.has(versionOf(row)) ? [[versionOf(row), summedRows.get(versionOf(row))!]] : [])),
  );
  summedRows = known;
  const unknown = rows.filter((row) => !known.has(versionOf(row)));
  for await (const row of eachLogRow(db, unknown, ['facts', 'verdicts'])) {
    // Another reader may have summed it in the meantime.
    known.set(versionOf(row), summedRows.get(versionOf(row)) ?? sumRow(row));
    summedRows.set(versionOf(row), known.get(versionOf(row))!);
    await yieldTurn();
  }
  return rows.map((row) => known.get(versionOf(row))!);
}

function sumRow(row: Parameters<typeof sumsOfRow>[0]): RowSums {
  const sumsFor = sumsOfRow(row);
  const tables = Object.values(FOLDED_TABLES).filter(({ kind }) => kind === row.kind);
  return Object.fromEntries(tables.map((table) => [table.name, sumsFor(table)]));
}

const unfoldedRows = oncePerSession(listUnfoldedRows);
const tailSums = oncePerSession(async (db) => sumRows(db, await unfoldedRows(db)));

/** What each row of the tail will add to the table. For a read transaction. */
export async function readTail(db: Session, { name }: SumTable): Promise<Sums[]> {
  return (await tailSums(db)).flatMap((row) => row[name] ?? []);
}

/** For a read transaction. */
export const findUnfoldedDays = oncePerSession(async (db) => [
  ...new Set((await unfoldedRows(db)).map(({ day }) => day)),
]);

export function columnsOf({ keys, values }: Pick<SumTable, 'keys' | 'values'>): Columns {
  return Object.fromEntries([...keys, ...values].map((column) => [column, column === 'rule_name' ? 'key' : 'int']));
}
