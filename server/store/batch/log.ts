// The batch log numbers every commit that pages must show. The totals row hands out the numbers.
import { randomUUID } from 'node:crypto';
import { emptySummary, type Summary } from '@/lib/click';
import { type Session, sql } from '@/server/store/session';

export interface LogEntry {
  source: string;
  instance: string;
  /** By `performance.now()`. */
  startedAt: number;
  summary?: Summary;
  firstDay?: number;
  lastDay?: number;
}

export interface LogMark {
  seq: number;
  token: string;
}

export interface Totals extends Summary {
  seq: number;
}

/** Call last: every writer waits for the totals row, so numbers are committed in order and without gaps. */
export async function appendToLog(db: Session, entry: LogEntry): Promise<LogMark> {
  const { counted, filtered, rejected } = entry.summary ?? emptySummary();
  await db.run(sql`
    UPDATE totals SET seq = seq + 1, counted = counted + ${counted}, filtered = filtered + ${filtered},
      rejected = rejected + ${rejected}
    WHERE id = 1`);
  const { seq } = await getTotals(db);
  const token = randomUUID();
  await db.run(sql`
    INSERT INTO batches
      (seq, token, committed_at, instance, source, counted, filtered, rejected, duration_ms, first_day, last_day)
    VALUES (${seq}, ${token}, ${Date.now()}, ${entry.instance}, ${entry.source}, ${counted}, ${filtered}, ${rejected},
      ${Math.round(performance.now() - entry.startedAt)}, ${entry.firstDay ?? null}, ${entry.lastDay ?? null})`);
  return { seq, token };
}

export async function isLogged(db: Session, { seq, token }: LogMark): Promise<boolean> {
  return (await db.rows(sql`SELECT seq FROM batches WHERE seq = ${seq} AND token = ${token}`)).length > 0;
}

/** Since the store was made. */
export async function getTotals(db: Session): Promise<Totals> {
  const [totals] = await db.rows<Totals>(sql`
    SELECT seq, counted + filtered + rejected AS received, counted, filtered, rejected FROM totals WHERE id = 1`);
  return totals!;
}
