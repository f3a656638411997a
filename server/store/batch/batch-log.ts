// The batch log numbers every commit that pages must show. The totals row hands out the numbers.
import { randomUUID } from 'node:crypto';
import { emptySummary, type Summary } from '@/lib/click';
import { FOLD_POSITION } from '@/server/store/fold/position';
import { type Session, sql } from '@/server/store/session';

export interface BatchEntry {
  source: string;
  instance: string;
  /** By `performance.now()`. */
  startedAt: number;
  summary?: Summary;
  /** How many entries the batch adds to the click log. */
  entries?: number;
  firstDay?: number;
  lastDay?: number;
}

export interface BatchPosition {
  seq: number;
  token: string;
  /** The number of the click log's next entry, after those of this batch. */
  nextEntry: number;
  /** The number of its first entry that is not folded. */
  foldPosition: number;
}

export interface Totals extends Summary {
  seq: number;
}

/** Call with the control row locked, so that numbers are committed in order and without gaps. */
export async function appendBatch(db: Session, entry: BatchEntry): Promise<BatchPosition> {
  const { counted, filtered, rejected, impressions, skipped } = entry.summary ?? emptySummary();
  await db.run(sql`
    UPDATE totals SET seq = seq + 1, counted = counted + ${counted}, filtered = filtered + ${filtered},
      rejected = rejected + ${rejected}, impressions = impressions + ${impressions}, skipped = skipped + ${skipped},
      log_entries = log_entries + ${entry.entries ?? 0}
    WHERE id = 1`);
  const [numbers] = await db.rows<Omit<BatchPosition, 'token'>>(
    sql`SELECT seq, log_entries AS nextEntry, ${FOLD_POSITION} AS foldPosition FROM totals WHERE id = 1`,
  );
  const token = randomUUID();
  await db.run(sql`
    INSERT INTO batches (seq, commit_token, committed_at, instance, source, counted, filtered, rejected, impressions, skipped,
      duration_ms, first_day, last_day)
    VALUES (${numbers!.seq}, ${token}, ${Date.now()}, ${entry.instance}, ${entry.source}, ${counted}, ${filtered},
      ${rejected}, ${impressions}, ${skipped}, ${Math.round(performance.now() - entry.startedAt)},
      ${entry.firstDay ?? null}, ${entry.lastDay ?? null})`);
  return { ...numbers!, token };
}

export async function isBatchCommitted(db: Session, { seq, token }: BatchPosition): Promise<boolean> {
  return (await db.rows(sql`SELECT seq FROM batches WHERE seq = ${seq} AND commit_token = ${token}`)).length > 0;
}

/** Since the store was made. */
export async function getTotals(db: Session): Promise<Totals> {
  const [totals] = await db.rows<Totals>(sql`
    SELECT seq, counted + filtered + rejected AS received, counted, filtered, rejected, impressions, skipped
    FROM totals WHERE id = 1`);
  return totals!;
}
