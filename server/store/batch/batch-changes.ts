import { type Session, sql } from '@/server/store/session';

/** What some commits did, taken together. */
export interface BatchChange {
  /** The newest of them. */
  seq: number;
  /** The days that their clicks span. Null with no clicks. */
  firstDay: number | null;
  lastDay: number | null;
  /** Anything may differ: one of them was an edit, or the log no longer holds them all. */
  edited: boolean;
}

/** Null when nothing was committed after `after`. With a null `after`, all that went before is one edit. */
export async function getBatchChange(db: Session, after: number | null): Promise<BatchChange | null> {
  const [row] = await db.rows<Omit<BatchChange, 'edited'> & { batches: number }>(sql`
    SELECT t.seq, MIN(b.first_day) AS firstDay, MAX(b.last_day) AS lastDay, COUNT(b.seq) AS batches
    FROM totals t LEFT JOIN batches b ON b.seq > ${after ?? Number.MAX_SAFE_INTEGER} AND b.source <> 'change'
    WHERE t.id = 1 GROUP BY t.seq`);
  const { seq, firstDay, lastDay, batches } = row!;
  return seq === after ? null : { seq, firstDay, lastDay, edited: after === null || batches !== seq - after };
}

/** How many lines from Kafka all instances have committed since then, whether they were clicks or not. */
export async function countKafkaLines(db: Session, since: number): Promise<number> {
  const [row] = await db.rows<{ total: number }>(sql`
    SELECT COALESCE(SUM(counted + filtered + rejected + impressions + skipped), 0) AS total FROM batches
    WHERE committed_at >= ${since} AND source = 'kafka'`);
  return row!.total;
}
