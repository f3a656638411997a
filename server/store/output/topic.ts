// How far the click log has been sent to the output topic. It changes only under the log's lock, apart from `problem`.
import { DAY_MS } from '@/lib/days';
import type { OutputStatus } from '@/lib/schemas/pipeline';
import { databaseNow } from '@/server/store/control';
import { raw, type Session, type Sql, sql } from '@/server/store/session';

/** Pruning waits for unsent clicks until the topic has taken nothing for this long. */
export const MAX_WAIT_MS = 7 * DAY_MS;

const MOST_ROWS = 1000;

export interface OutputState {
  topic: string;
  /** Random. It names the producer and the group that holds its position, so that two stores never share those. */
  name: string;
  /** The log's rows with a lower id have been sent. */
  sentBelow: number;
  /** Those from `sentBelow` up to this id are in a transaction that may or may not have been committed. */
  reservedBelow: number;
  /** How many changes have been noted, and how many of those have been sent. */
  changes: number;
  sentChanges: number;
  /** JSON: the position of the last transaction that is known to be committed, and that of the one in progress. */
  sent: string;
  reserved: string | null;
  /** When the topic last took something, or had nothing left to take. */
  movedAt: number;
  /** Clicks that were pruned before they were sent. */
  lost: number;
  problem: string | null;
}

export async function getOutputState(db: Session): Promise<OutputState | undefined> {
  const [state] = await db.rows<OutputState>(sql`
    SELECT topic, name, sent_below AS sentBelow, reserved_below AS reservedBelow, changes, sent_changes AS sentChanges,
      sent, reserved, moved_at AS movedAt, lost, problem
    FROM output_topic WHERE id = 1`);
  return state;
}

export async function saveOutputState(db: Session, data: Partial<OutputState>): Promise<void> {
  await db.models.outputTopic.updateMany({ where: { id: 1 }, data });
}

/** Starts from the beginning of the log, and forgets any other topic. */
export async function startOutput(db: Session, start: Pick<OutputState, 'topic' | 'name' | 'sent'>): Promise<void> {
  await db.models.outputChange.deleteMany();
  await db.models.outputTopic.deleteMany();
  const zeros = { sentBelow: 0, reservedBelow: 0, changes: 0, sentChanges: 0, lost: 0 };
  await db.models.outputTopic.create({ data: { id: 1, ...start, ...zeros, movedAt: await databaseNow(db) } });
}

/** The rows of clicks to send next, and the id below which all will then have been sent. */
export async function listUnsentRows(
  db: Session,
  { sentBelow, reservedBelow }: OutputState,
  enoughClicks: number,
): Promise<{ ids: number[]; below: number }> {
  const rows = await db.rows<{ id: number; kind: string; entries: number }>(
    sql`SELECT id, kind, entries FROM click_log WHERE id >= ${sentBelow} ORDER BY id LIMIT ${raw(`${MOST_ROWS}`)}`,
  );
  const unsent = { ids: [] as number[], below: reservedBelow };
  let clicks = 0;
  for (const { id, kind, entries } of rows) {
    if (id >= reservedBelow && clicks >= enoughClicks) break;
    unsent.below = Math.max(unsent.below, id + 1);
    if (kind !== 'clicks') continue;
    unsent.ids.push(id);
    clicks += entries;
  }
  return unsent;
}

export async function hasUnsent(db: Session, { sentBelow, changes, sentChanges }: OutputState): Promise<boolean> {
  return (
    changes > sentChanges || (await db.rows(sql`SELECT id FROM click_log WHERE id >= ${sentBelow} LIMIT 1`)).length > 0
  );
}

/** A condition on `click_log` for the rows that have a change which has not been sent. */
function hasUnsentChange({ sentChanges }: OutputState): Sql {
  return sql`id IN (SELECT row_id FROM output_changes WHERE output_changes.id >= ${sentChanges})`;
}

/** A condition on `click_log` for the rows that the topic does not need, or for which pruning no longer waits. */
export async function isPrunable(db: Session, state: OutputState | undefined): Promise<Sql> {
  if (!state || state.movedAt < (await databaseNow(db)) - MAX_WAIT_MS) return raw('TRUE');
  return sql`(kind <> 'clicks' OR (id < ${state.sentBelow} AND NOT ${hasUnsentChange(state)}))`;
}

/** Call after pruning these rows. */
export async function notePruned(
  db: Session,
  state: OutputState,
  rows: { id: number; kind: string; entries: number }[],
): Promise<void> {
  const unsent = rows.filter(({ id, kind }) => kind === 'clicks' && id >= state.sentBelow);
  await saveOutputState(db, { lost: unsent.reduce((sum, { entries }) => sum + entries, state.lost) });
  await db.run(
    sql`DELETE FROM output_changes WHERE id < ${state.sentChanges} AND day NOT IN (SELECT day FROM click_log)`,
  );
}

/**
 * Parts rows into lists within which they may be merged: the sent and the unsent. A row is left out while it is being
 * sent, and while a change has yet to find its clicks by the row's id.
 */
export async function partBySending<Row extends { id: number }>(db: Session, rows: Row[]): Promise<Row[][]> {
  const state = await getOutputState(db);
  if (!state) return [rows];
  const changed = await db.rows<{ id: number }>(sql`SELECT id FROM click_log WHERE ${hasUnsentChange(state)}`);
  const waiting = new Set(changed.map(({ id }) => id));
  return [
    rows.filter(({ id }) => id < state.sentBelow && !waiting.has(id)),
    rows.filter(({ id }) => id >= state.reservedBelow),
  ];
}

export async function getOutputStatus(db: Session, now: number): Promise<OutputStatus | null> {
  const state = await getOutputState(db);
  if (!state) return null;
  const { topic, sentBelow, sentChanges, lost, problem } = state;
  const [row] = await db.rows<{ unsent: number; oldestAt: number | null }>(sql`
    SELECT COALESCE(SUM(entries), 0) + (SELECT COALESCE(SUM(clicks), 0) FROM output_changes WHERE id >= ${sentChanges}) AS unsent,
      MIN(written_at) AS oldestAt
    FROM click_log WHERE id >= ${sentBelow} AND kind = 'clicks'`);
  const lagSeconds = Math.max(0, Math.round((now - (row!.oldestAt ?? now)) / 1000));
  return { topic, unsent: row!.unsent, lagSeconds, lost, problem };
}
