import { mapRows } from '@/server/columns/sliceable';
import { isExact, mergeSums, rowsOf } from '@/server/columns/sums';
import { runInTurn, upsertStatements, upsertSumsStatements } from '@/server/store/bulk';
import { getLogEnd, inReadableGroups, MAX_ROW_BYTES } from '@/server/store/click-log/rows';
import type { Session, Sql } from '@/server/store/session';
import { raiseDayVersions } from '@/server/store/sums/packed-sums';
import { AD_COST_DAYS } from '@/server/store/sums/tables';
import { FOLDED_TABLES, toCells } from './folded-tables';
import { lockClickLog, moveFoldPosition } from './position';
import { columnsOf, listUnfoldedRows, type RowSums, sumRows } from './tail';

/** About two million plain clicks. */
const FOLD_BYTES = 64 * MAX_ROW_BYTES;

/**
 * Adds the start of the tail to the folded tables and moves the position past it, so each row is folded exactly once.
 * Resolves to whether rows were left for another fold.
 */
export async function foldTail(db: Session): Promise<boolean> {
  await lockClickLog(db);
  const logEnd = await getLogEnd(db);
  const tail = (await listUnfoldedRows(db)).filter(({ id }) => id < logEnd);
  const [rows] = inReadableGroups(tail, FOLD_BYTES);
  if (!rows) return false;
  await runInTurn(db, foldStatements(db, await sumRows(db, rows)));
  await raiseDayVersions(
    db,
    rows.map(({ day }) => day),
  );
  await moveFoldPosition(db, tail[rows.length]?.id ?? logEnd);
  return rows.length < tail.length;
}

function* foldStatements(db: Session, rows: RowSums[]): Generator<Sql> {
  for (const [name, table] of Object.entries(FOLDED_TABLES)) {
    const parts = rows.flatMap((row) => row[name] ?? []);
    if (parts.length === 0) continue;
    const [target, sums] = [{ name, columns: columnsOf(table), add: [...table.values] }, mergeSums(parts)];
    if (table.keys.includes('rule_name')) {
      yield* upsertStatements(
        db,
        target,
        mapRows(rowsOf(sums), (row) => toCells(table, row)),
      );
      continue;
    }
    // The costs of one row of the log always add up exactly, and the database can hold larger sums than a double.
    for (const each of table !== AD_COST_DAYS || isExact(sums) ? [sums] : parts)
      yield* upsertSumsStatements(db, target, each);
  }
}
