// Everything here comes from the store, so each instance reports the same, whoever did the work.
import { z } from 'zod';
import { MINUTE_MS, TICK_MS } from '@/lib/days';
import { isLagKnown, partitionName } from '@/lib/monitor';
import type { HistoryPoint, PipelineReport } from '@/lib/schemas/pipeline';
import { summarySchema } from '@/lib/schemas/summary';
import { view } from '@/server/live/view';
import { getTotals } from '@/server/store/batch/batch-log';
import { getClickLogStatus } from '@/server/store/click-log/coverage';
import { getKafkaStatus } from '@/server/store/kafka/status';
import { listWarnings } from '@/server/store/kafka/warnings';
import { sumDrops } from '@/server/store/links/links';
import { listLatestBatches, sumBatchesByTick, sumBatchesByWriter } from '@/server/store/monitor/batches';
import { listInstances } from '@/server/store/monitor/instances';
import { getLagHistory, type LagSample } from '@/server/store/monitor/lag-history';
import { getOutputStatus } from '@/server/store/output/topic';
import { getRereadLines } from '@/server/store/rejections/kafka-rejections';
import type { Session } from '@/server/store/session';
import { FORGOTTEN_AFTER_MS, SILENT_AFTER_MS } from './heartbeat';

const HISTORY_MS = 30 * MINUTE_MS;
const LATEST_BATCHES = 10;

export async function loadPipelineReport(db: Session, now: number = Date.now()): Promise<PipelineReport> {
  // The ten seconds in progress are left out of the history, where they would look like a dip.
  const start = now - (now % TICK_MS) - HISTORY_MS;
  const totals = summarySchema.parse(await getTotals(db));
  const kafka = await getKafkaStatus(db);
  const samples = await getLagHistory(db, start);
  const sampleAt = new Map(samples.map((sample) => [sample.at, sample]));
  const history = await loadHistory(db, start, sampleAt);
  const batches = await listLatestBatches(db, LATEST_BATCHES);
  const writers = await sumBatchesByWriter(db, now - TICK_MS);
  const rateOf = (wanted: (writer: (typeof writers)[number]) => boolean): number =>
    perSecond(sumOf(writers.filter(wanted), 'received'));
  const fromKafka = writers.filter(({ source }) => source === 'kafka');
  // The lag is in messages of every kind, so it is compared with the rate of all lines.
  const kafkaRate = perSecond(sumOf(fromKafka, 'received') + sumOf(fromKafka, 'others'));
  const latestLines = sumOf(batches, 'received') + sumOf(batches, 'impressions') + sumOf(batches, 'skipped');

  return {
    totals,
    rereadLines: await getRereadLines(db),
    linesPerSecond: rateOf(() => true),
    otherLinesPerSecond: perSecond(sumOf(writers, 'others')),
    batchLines: meanOf(latestLines, batches.length),
    batchMs: meanOf(sumOf(batches, 'durationMs'), batches.length),
    catchUpSeconds: isLagKnown(kafka) ? secondsToCatchUp(now, kafka.lag, kafkaRate, samples) : null,
    kafka: {
      ...kafka,
      partitions: kafka.partitions.map((row) => ({
        ...row,
        lagHistory: history.map(({ at, lag }) => lag && (sampleAt.get(at)!.partitions[partitionName(row)] ?? 0)),
      })),
    },
    warnings: await listWarnings(db, now),
    linkDrops: await sumDrops(db),
    clickLog: await getClickLogStatus(db, now),
    output: await getOutputStatus(db, now),
    instances: (await listInstances(db, now - FORGOTTEN_AFTER_MS)).map((beat) => ({
      ...beat,
      silent: beat.seenAt < now - SILENT_AFTER_MS,
      partitions: kafka.partitions.filter(({ owner }) => owner === beat.name).length,
      linesPerSecond: rateOf(({ instance }) => instance === beat.name),
    })),
    batches,
    history,
  };
}

async function loadHistory(db: Session, start: number, sampleAt: Map<number, LagSample>): Promise<HistoryPoint[]> {
  const sumsAt = new Map((await sumBatchesByTick(db, start)).map((sums) => [sums.at, sums]));
  return Array.from({ length: HISTORY_MS / TICK_MS }, (_, index) => {
    const at = start + index * TICK_MS;
    const { batches = 0, received = 0, others = 0, durationMs = 0 } = sumsAt.get(at) ?? {};
    return {
      at,
      linesPerSecond: perSecond(received),
      batchLines: meanOf(received + others, batches),
      batchMs: meanOf(durationMs, batches),
      lag: sampleAt.get(at)?.lag ?? null,
    };
  });
}

function perSecond(linesInTick: number): number {
  return linesInTick / (TICK_MS / 1000);
}

function sumOf<Field extends string>(rows: Record<Field, number>[], field: Field): number {
  return rows.reduce((sum, row) => sum + row[field], 0);
}

function meanOf(sum: number, count: number): number | null {
  return count > 0 ? Math.round(sum / count) : null;
}

/** A busy topic is never at zero: this much of its traffic is simply on its way. */
const IN_FLIGHT_SECONDS = 2;

/**
 * Goes by how fast the lag has fallen from its peak of the last minute, which allows for what producers keep adding.
 * Null when it has not fallen.
 */
export function secondsToCatchUp(
  now: number,
  lag: number,
  linesPerSecond: number,
  samples: Pick<LagSample, 'at' | 'lag'>[],
): number | null {
  if (lag <= linesPerSecond * IN_FLIGHT_SECONDS) return 0;
  const recent = samples.filter(({ at }) => at >= now - MINUTE_MS && at <= now - TICK_MS / 2);
  const peak = recent.reduce((highest, sample) => (sample.lag >= highest.lag ? sample : highest), { at: now, lag });
  if (peak.lag <= lag || linesPerSecond === 0) return null;
  return Math.ceil((lag * (now - peak.at)) / 1000 / (peak.lag - lag));
}

export const pipelineView = view({
  name: 'pipeline',
  access: 'reports',
  params: z.strictObject({}),
  load: (db) => loadPipelineReport(db),
  // Heartbeats, end offsets and rates all change without a commit.
  refreshMs: 1000,
  affectedBy: () => false,
});
