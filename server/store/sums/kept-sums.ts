// A live view asks for the same sums after every batch. Adding the batch to the last answer is quicker than reading it again.
import { mergeSums, type Sums } from '@/server/columns/sums';
import { getBatchChange } from '@/server/store/batch/batch-changes';
import { readLogRowsFrom } from '@/server/store/click-log/rows';
import { sumsOfRow } from '@/server/store/fold/folded-tables';
import { type Session, sql } from '@/server/store/session';
import type { TableRequest } from './read-rows';
import { answerFrom } from './request';

/** The tables are read again this often, which bounds the effect of a change that the batch log does not show. */
const KEPT_MS = 5000;
/** With more new entries than this, the tables are quicker. */
const MOST_NEW_ENTRIES = 20_000;
/** A larger answer is not kept, since there may be hundreds of views. */
const MOST_ROWS = 5000;

/** The answers of one read transaction. */
interface Moment {
  seq: number;
  logEnd: number;
  /** When the oldest of them was read from its table, by `performance.now()`. */
  readAt: number;
  answers: Map<string, Sums>;
}

type NewRow = { kind: string; sumsFor: ReturnType<typeof sumsOfRow> };

const readings = new WeakMap<Session, { now: Moment; before?: Moment; newRows: NewRow[] }>();

/** What one view has read. Its loads must not overlap. */
export class KeptSums {
  private last: Moment | undefined;

  /** Runs a load in the read transaction `db`. `seq` is the newest commit that it sees. */
  async load<Data>(db: Session, work: () => Promise<Data>): Promise<{ seq: number; data: Data }> {
    const { last } = this;
    this.last = undefined;
    const [position] = await db.rows<Pick<Moment, 'seq' | 'logEnd'>>(
      sql`SELECT seq, log_entries AS logEnd FROM totals WHERE id = 1`,
    );
    const newRows = last && (await listAddedSince(db, last, position!));
    const now = { ...position!, readAt: newRows ? last.readAt : performance.now(), answers: new Map<string, Sums>() };
    readings.set(db, newRows ? { now, before: last, newRows } : { now, newRows: [] });
    const data = await work();
    if (now.answers.size > 0) this.last = now;
    return { seq: now.seq, data };
  }
}

/** Undefined unless these rows of the log are all that has changed the sums. */
async function listAddedSince(
  db: Session,
  last: Moment,
  { seq, logEnd }: Pick<Moment, 'seq' | 'logEnd'>,
): Promise<NewRow[] | undefined> {
  const added = logEnd - last.logEnd;
  if (seq <= last.seq || added > MOST_NEW_ENTRIES || performance.now() - last.readAt > KEPT_MS) return undefined;
  if ((await getBatchChange(db, last.seq))!.edited) return undefined;
  const rows = await readLogRowsFrom(db, last.logEnd);
  // Some may have been pruned, or merged into an earlier row.
  if (rows.reduce((sum, { entries }) => sum + entries, 0) !== added) return undefined;
  return rows.map((row) => ({ kind: row.kind, sumsFor: sumsOfRow(row) }));
}

/** Calls `read`, unless the transaction is a view's load and the load before it had this answer. */
export async function keptOrRead(db: Session, request: TableRequest, read: () => Promise<Sums>): Promise<Sums> {
  const { table, measures, span, filter, by, byTime } = request;
  const reading = readings.get(db);
  if (!reading || !table.isFromLog) return read();
  const key = JSON.stringify([table.name, measures, span, filter, by, byTime]);
  const kept = reading.before?.answers.get(key);
  const added = kept && reading.newRows.filter(({ kind }) => kind === table.kind);
  const sums = added
    ? mergeSums([kept, ...added.map(({ sumsFor }) => answerFrom(sumsFor(table), request))])
    : await read();
  if (sums.length <= MOST_ROWS) reading.now.answers.set(key, sums);
  return sums;
}
