// Moves some folded entries of the log from one verdict to another in the sums, or takes them out.
import type { Calendar } from '@/lib/calendar';
import { minuteOf } from '@/lib/days';
import type { KeyColumn } from '@/server/columns/radix-sort';
import { mergeSums, negated, rowsOf, sumByKey } from '@/server/columns/sums';
import { addCounts } from '@/server/store/batch/add-counts';
import { type Rows, upsert } from '@/server/store/bulk';
import { COUNTED, unpackFacts, unpackVerdicts } from '@/server/store/click-log/entries';
import type { WholeRow } from '@/server/store/click-log/rows';
import { FOLDED_TABLES, sumsOfRow, type SumTable, toCells } from '@/server/store/fold/folded-tables';
import { columnsOf } from '@/server/store/fold/tail';
import { raw, type Session } from '@/server/store/session';
import { raiseDayVersions } from '@/server/store/sums/packed-sums';
import { markDayCorrected } from './changes';
import { areMinutesPruned } from './coverage';
import { deleteByKeys } from '@/server/store/delete-by-keys';

/** The same entries as they were and as they become. `after` is null when they are taken out. */
export interface RowChange {
  before: WholeRow;
  after: WholeRow | null;
}

type NamedTable = Pick<SumTable, 'keys' | 'values'> & { name: string };

export class SumAdjustment {
  /** The difference to each folded table. */
  private readonly folded: [NamedTable, Rows][];
  private areMinutesPruned = false;

  constructor(private readonly change: RowChange) {
    // With the present as their time of writing, only the ticks that pages still show are changed.
    const [before, after] = [change.before, change.after].map(
      (row) => row && sumsOfRow({ ...row, revision: 0, writtenAt: Date.now() }),
    );
    this.folded = Object.values(FOLDED_TABLES)
      .filter(({ kind }) => kind === change.before.kind)
      .map((table) => {
        const parts = [negated(before!(table)), ...(after ? [after(table)] : [])];
        const rows = rowsOf(mergeSums(parts)).slice();
        return [table, rows.map((row) => toCells(table, row))];
      });
  }

  /** Call with the log locked, and after the users' rows. */
  async writeBeforeControl(db: Session, calendar: Calendar): Promise<void> {
    const { day, kind } = this.change.before;
    await raiseDayVersions(db, [day]);
    this.areMinutesPruned = await areMinutesPruned(db, day);
    for (const [table, rows] of this.folded) if (table.name !== 'ad_days') await this.writeFolded(db, table, rows);
    if (kind === 'clicks') await this.writeCommitted(db, calendar);
  }

  /** A batch writes `ad_days` while it holds the control row, so that must be locked first here too. */
  async writeUnderControl(db: Session): Promise<void> {
    for (const [table, rows] of this.folded) if (table.name === 'ad_days') await this.writeFolded(db, table, rows);
  }

  private async writeFolded(db: Session, table: NamedTable, rows: Rows): Promise<void> {
    await upsert(db, { name: table.name, columns: columnsOf(table), add: [...table.values] }, rows);
    await this.deleteEmpty(db, table, rows);
  }

  private async writeCommitted(db: Session, calendar: Calendar): Promise<void> {
    const { before, after } = this.change;
    const { time, city, ad } = unpackFacts(before.facts, before.entries);
    const [day, minute] = [new Int32Array(time.length).fill(before.day), Int32Array.from(time, minuteOf)];
    const [wasCounted, isCounted] = [countedFlags(before), after && countedFlags(after)];
    const counted = wasCounted.map((was, index) => (isCounted?.[index] ?? 0) - was);
    const filtered = counted.map((change) => (after ? 0 : -1) - change);

    await markDayCorrected(db, before.day);

    await addCounts(db, { calendar, day, minute, city, ad }, [counted, filtered]);
    const values = ['counted', 'filtered'] as const;
    const written: [NamedTable, KeyColumn[]][] = [
      [{ name: 'city_ad_days', keys: ['day', 'city_id', 'ad_id'], values }, [day, city, ad]],
      [{ name: 'ad_minutes', keys: ['minute', 'ad_id'], values }, [minute, ad]],
      [{ name: 'minutes', keys: ['minute'], values }, [minute]],
      [{ name: 'days', keys: ['day'], values }, [day]],
    ];
    if (after && !this.areMinutesPruned) return;
    for (const [table, keys] of written) await this.deleteEmpty(db, table, distinct(...keys));
  }

  /** Entries that are taken out leave no rows of zeros. On a day whose minutes are pruned, none is left negative. */
  private async deleteEmpty(db: Session, { name, keys, values }: NamedTable, rows: Rows): Promise<void> {
    const isPruned = this.areMinutesPruned && keys.includes('minute');
    if (this.change.after && !isPruned) return;
    const tests = [values.map((value) => `${value} = 0`).join(' AND ')];
    if (isPruned || keys.includes('tick')) tests.push(...values.map((value) => `${value} < 0`));
    const touched = rows.map((row) => row.slice(0, keys.length));
    await deleteByKeys(db, name, columnsOf({ keys, values: [] }), touched, raw(tests.join(' OR ')));
  }
}

function distinct(...keys: KeyColumn[]): Rows {
  return rowsOf(sumByKey(keys, [])).slice();
}

function countedFlags({ verdicts, entries }: WholeRow): Int8Array {
  const { names, indexes } = unpackVerdicts(verdicts, entries);
  return Int8Array.from(indexes, (index) => Number(names[index] === COUNTED));
}
