// Figures from the batch log, which holds every writer's batches. Edits (`change`) are not batches of clicks.
import { TICK_MS } from '@/lib/days';
import type { BatchRow } from '@/lib/schemas/pipeline';
import { raw, type Session, sql } from '@/server/store/session';

const OF_CLICKS = { source: { not: 'change' } };

export interface BatchSums {
  batches: number;
  received: number;
  /** Impressions and skipped lines, which are read but not received. */
  others: number;
  durationMs: number;
}

/** For each ten seconds in which something was committed. It is SQL because Prisma cannot group by an expression. */
export function sumBatchesByTick(db: Session, since: number): Promise<(BatchSums & { at: number })[]> {
  return db.rows(sql`
    SELECT committed_at - committed_at % ${raw(String(TICK_MS))} AS at,
      COUNT(*) AS batches, SUM(counted + filtered + rejected) AS received, SUM(impressions + skipped) AS others,
      SUM(duration_ms) AS durationMs
    FROM batches WHERE committed_at >= ${since} AND source <> 'change' GROUP BY 1`);
}

export async function sumBatchesByWriter(
  db: Session,
  since: number,
): Promise<(BatchSums & { instance: string; source: string })[]> {
  const groups = await db.models.batch.groupBy({
    by: ['instance', 'source'],
    where: { committedAt: { gte: since }, ...OF_CLICKS },
    _count: true,
    _sum: { counted: true, filtered: true, rejected: true, impressions: true, skipped: true, durationMs: true },
  });
  return groups.map(({ instance, source, _count: batches, _sum: sums }) => ({
    instance,
    source,
    batches,
    received: sums.counted! + sums.filtered! + sums.rejected!,
    others: sums.impressions! + sums.skipped!,
    durationMs: sums.durationMs!,
  }));
}

/** Newest first. */
export async function listLatestBatches(db: Session, limit: number): Promise<BatchRow[]> {
  const batches = await db.models.batch.findMany({ where: OF_CLICKS, orderBy: { seq: 'desc' }, take: limit });
  return batches.map(
    ({ seq, committedAt, instance, source, counted, filtered, rejected, durationMs, impressions, skipped }) => ({
      seq: Number(seq),
      committedAt: Number(committedAt),
      instance,
      source,
      received: counted + filtered + rejected,
      counted,
      filtered,
      rejected,
      durationMs,
      impressions,
      skipped,
    }),
  );
}

/** The clicks that each rule has filtered on arrival, by the rule's name. */
export async function getRuleTotals(db: Session): Promise<Map<string, number>> {
  const rows = await db.models.ruleTotal.findMany();
  return new Map(rows.map(({ ruleName, filtered }) => [ruleName, Number(filtered)]));
}
