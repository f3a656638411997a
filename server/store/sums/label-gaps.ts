// Release 1.1.0 kept no sums of clicks by channel or device. The upgrade lists its days in `label_sum_gaps`, and their
// sums are then filled from the click log. A day that retention had already cut stays listed for ever.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { negated, SumsTotal } from '@/server/columns/sums';
import { runInTurn, upsertSumsStatements } from '@/server/store/bulk';
import { eachLogRow, findLogRows } from '@/server/store/click-log/rows';
import { sumsOfRow } from '@/server/store/fold/folded-tables';
import { FOLD_POSITION, lockClickLog } from '@/server/store/fold/position';
import { columnsOf } from '@/server/store/fold/tail';
import { type Session, sql } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import { raiseDayVersions } from './packed-sums';
import { readRows } from './read-rows';
import type { Span } from './request';
import { FIRST_LABELS, SUM_TABLES, type SumTable } from './tables';

export interface LabelGap {
  day: number;
  /** Its sums are not filled yet. */
  isWaiting: number;
  /** The log had already lost some of its clicks, which are therefore among those with no label. */
  isPruned: number;
}

export function canHaveLabelGaps({ kind, label }: Pick<SumTable, 'kind' | 'label'>): boolean {
  return kind === 'clicks' && label !== undefined && FIRST_LABELS.includes(label);
}

export function findLabelGaps(db: Session, { from, to }: Span): Promise<LabelGap[]> {
  return db.rows(sql`
    SELECT day, waiting AS isWaiting, pruned AS isPruned FROM label_sum_gaps
    WHERE day BETWEEN ${from} AND ${to} AND waiting + pruned > 0 ORDER BY day DESC`);
}

/**
 * Finds what the day's tables lack at one moment, and adds it later. Folds and corrections only add their own
 * differences meanwhile, so the amount stays right, and the click log is not locked while it is read.
 */
export async function fillLabelSums(store: Store, day: number): Promise<void> {
  const tables = SUM_TABLES.filter(canHaveLabelGaps);
  const missing = await store.read(async (db) => {
    const totals = tables.map(({ keys, values }) => new SumsTotal(keys.length, values.length));
    const folded = await findLogRows(db, sql`day = ${day} AND kind = 'clicks' AND id < ${FOLD_POSITION}`);
    for await (const row of eachLogRow(db, folded, ['facts', 'verdicts'])) {
      const sumsFor = sumsOfRow(row);
      for (const [index, table] of tables.entries()) totals[index]!.add(sumsFor(table));
      await nextTurn();
    }
    for (const [index, table] of tables.entries()) {
      const all = { table, measures: table.values, span: { from: day, to: day }, filter: {}, byTime: true };
      for await (const stored of readRows(db, { ...all, by: table.keys.slice(1) }, [day]))
        totals[index]!.add(negated(stored));
    }
    return totals.map((total) => total.result());
  });
  await store.write(async (db) => {
    await lockClickLog(db);
    if ((await db.run(sql`UPDATE label_sum_gaps SET waiting = 0 WHERE day = ${day} AND waiting = 1`)) === 0) return;
    for (const [index, table] of tables.entries()) {
      const target = { name: table.name, columns: columnsOf(table), add: [...table.values] };
      await runInTurn(db, upsertSumsStatements(db, target, missing[index]!));
    }
    await raiseDayVersions(db, [day]);
  });
}
