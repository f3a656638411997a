import { ALL_DAYS } from '@/lib/days';
import { upsert } from '@/server/store/bulk';
import { NO_CORRECTION_RUNS } from '@/server/store/corrections/corrections';
import { lockClickLog } from '@/server/store/fold/position';
import { getOutputState, isPrunable, notePruned } from '@/server/store/output/topic';
import { NO_SERVER_KEEPS_CLICKS } from '@/server/store/retention/limits';
import { type Session, type Sql, sql } from '@/server/store/session';
import { deleteLogRows, findLogRows, inReadableGroups, MAX_ROW_BYTES } from './rows';

const STEP_BYTES = 20 * MAX_ROW_BYTES;
const STEP_ROWS = 1000;

/** The days from `from` and before `firstKeptDay` that no batch has written since `writtenBefore`. */
export async function findExpiredLogDays(
  db: Session,
  writtenBefore: number,
  firstKeptDay: number,
  from: number = ALL_DAYS.from,
): Promise<number[]> {
  const rows = await db.rows<{ day: number }>(sql`
    SELECT day FROM click_log WHERE day >= ${from} AND day < ${firstKeptDay}
    GROUP BY day HAVING MAX(written_at) < ${writtenBefore} ORDER BY day`);
  return rows.map(({ day }) => day);
}

/** Deletes some rows of an expired day, and none if a batch has written it again. Resolves to how many. */
export function pruneLogDay(db: Session, day: number, writtenBefore: number): Promise<number> {
  const lastWritten = sql`(SELECT MAX(written_at) FROM click_log WHERE day = ${day})`;
  return pruneSome(db, sql`day = ${day} AND ${lastWritten} < ${writtenBefore}`);
}

/** Deletes some folded rows of any day, unless a server keeps clicks. Resolves to how many. */
export function pruneFoldedRows(db: Session): Promise<number> {
  return pruneSome(db, NO_SERVER_KEEPS_CLICKS);
}

/** The gap is recorded in the same transaction, so no reader can take what is left of a day for all of it. */
async function pruneSome(db: Session, condition: Sql): Promise<number> {
  const unfolded = await lockClickLog(db);
  const isFilled = sql`day NOT IN (SELECT day FROM label_sum_gaps WHERE waiting = 1)`;
  const output = await getOutputState(db);
  const isSpare = sql`id < ${unfolded} AND ${isFilled} AND ${NO_CORRECTION_RUNS} AND ${await isPrunable(db, output)}`;
  const found = await findLogRows(db, sql`${isSpare} AND ${condition}`);
  const [rows = []] = inReadableGroups(found.slice(0, STEP_ROWS), STEP_BYTES);
  await deleteLogRows(
    db,
    rows.map(({ id }) => id),
  );
  await upsert(
    db,
    {
      name: 'click_log_gaps',
      columns: { day: 'int', before_log: 'int', pruned: 'int', pruned_impressions: 'int' },
      add: ['pruned', 'pruned_impressions'],
    },
    rows.map(({ day, kind, entries }) => (kind === 'clicks' ? [day, 0, entries, 0] : [day, 0, 0, entries])),
  );
  if (output && rows.length > 0) await notePruned(db, output, rows);
  return rows.length;
}
