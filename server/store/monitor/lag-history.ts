import { HOUR_MS, TICK_MS } from '@/lib/days';
import { upsert } from '@/server/store/bulk';
import { type Session, sql } from '@/server/store/session';

const KEPT_MS = HOUR_MS;

/** `topic/partition` to its lag. One that is left out had none. */
export type PartitionLags = Record<string, number>;

export interface LagSample {
  at: number;
  /** Of all partitions together. */
  lag: number;
  partitions: PartitionLags;
}

/** Every instance takes samples. The first for each ten seconds is kept, for an hour. */
export async function recordLag(db: Session, now: number, lags: PartitionLags): Promise<void> {
  const behind = Object.entries(lags).filter(([, lag]) => lag > 0);
  const total = behind.reduce((sum, [, lag]) => sum + lag, 0);
  await upsert(db, { name: 'lag_samples', columns: { sampled_at: 'int', total_lag: 'int', partition_lags: 'text' } }, [
    [now - (now % TICK_MS), total, JSON.stringify(Object.fromEntries(behind))],
  ]);
  await db.run(sql`DELETE FROM lag_samples WHERE sampled_at < ${now - KEPT_MS}`);
}

/** Oldest first. Empty without Kafka, and with gaps where the lag was not known. */
export async function getLagHistory(db: Session, since: number): Promise<LagSample[]> {
  const rows = await db.rows<{ at: number; total: number; lags: string }>(sql`
    SELECT sampled_at AS at, total_lag AS total, partition_lags AS lags
    FROM lag_samples WHERE sampled_at >= ${since} ORDER BY sampled_at`);
  return rows.map(({ at, total, lags }) => ({ at, lag: total, partitions: JSON.parse(lags) as PartitionLags }));
}
