import { HOUR_MS, TICK_MS } from '@/lib/days';
import { upsert } from '@/server/store/bulk';
import { raw, type Session, sql } from '@/server/store/session';

export const LAG_HISTORY_MS = HOUR_MS;
/** A reserved word in MySQL 8. */
const LAG = raw('`lag`');

/** `topic/partition` to its lag. One that is left out had none. */
export type PartitionLags = Record<string, number>;

export interface LagSample {
  at: number;
  lag: number;
}

/** Every instance takes samples. The first for each ten seconds is kept, for an hour. */
export async function recordLag(db: Session, now: number, lags: PartitionLags): Promise<void> {
  const behind = Object.entries(lags).filter(([, lag]) => lag > 0);
  const total = behind.reduce((sum, [, lag]) => sum + lag, 0);
  await upsert(db, { name: 'lag_samples', columns: { sampled_at: 'int', total_lag: 'int', partition_lags: 'text' } }, [
    [now - (now % TICK_MS), total, JSON.stringify(Object.fromEntries(behind))],
  ]);
  await db.run(sql`DELETE FROM lag_samples WHERE sampled_at < ${now - LAG_HISTORY_MS}`);
}

/** The lag of all partitions together, oldest first. Empty without Kafka, and with gaps where it was not known. */
export function getLagHistory(db: Session, since: number): Promise<LagSample[]> {
  return db.rows(sql`
    SELECT sampled_at AS at, total_lag AS ${LAG} FROM lag_samples WHERE sampled_at >= ${since} ORDER BY sampled_at`);
}

export async function getPartitionLagHistory(db: Session, since: number): Promise<PartitionLags[]> {
  const rows = await db.rows<{ lags: string }>(sql`
    SELECT partition_lags AS lags FROM lag_samples WHERE sampled_at >= ${since} ORDER BY sampled_at`);
  return rows.map(({ lags }) => JSON.parse(lags) as PartitionLags);
}
