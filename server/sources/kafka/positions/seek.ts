// Sets positions by hand. Running instances notice within seconds, and a batch that they began before is refused.
import { AppError } from '@/server/errors';
import type { Runtime } from '@/server/runtime';
import type { KafkaClient } from '@/server/sources/kafka/client/client';
import { getOffsetAtTime, type OffsetRange, requireTopicRanges } from '@/server/sources/kafka/client/offset-ranges';
import { createReaders } from '@/server/sources/kafka/message-reader';
import { type AuditRecord, recordAudit } from '@/server/store/audit/record-audit';
import { getKafkaPositions, type KafkaMove, kafkaSource, setPositions } from '@/server/store/kafka/offsets';
import { endPause, findPause, getPauses } from '@/server/store/kafka/pauses';
import { markReadTwice } from '@/server/store/rejections/kafka-rejections';
import { fetchFingerprint } from './fingerprint';

export interface SeekRequest {
  topic: string;
  /** Without one, all of the topic's paused partitions are set, or with `force` all of its partitions. */
  partition?: number;
  target: { offset: number | 'start' | 'end' } | { time: number };
  /** Allows partitions that are not paused. */
  force?: boolean;
  dryRun?: boolean;
  actor: string;
  note?: string;
}

export interface SeekResult {
  topic: string;
  partition: number;
  /** Null when the partition had no position. */
  from: number | null;
  to: number;
  /** How many offsets are left to count. */
  lag: number;
}

export async function seek(runtime: Runtime, client: KafkaClient, request: SeekRequest): Promise<SeekResult[]> {
  const { topic, target, actor, note } = request;
  const reader = (await createReaders(runtime.settings)).get(topic);
  if (!reader)
    throw refusal(`AdPulse does not read the topic ${topic}; give one of KAFKA_TOPICS or KAFKA_CONVERSION_TOPICS.`);
  const ranges = await choosePartitions(runtime, client, request);
  const targets: (OffsetRange & { to: KafkaMove['to'] })[] = [];
  for (const range of ranges) {
    const offset = await offsetOf(client, range, target);
    const fingerprint = await fetchFingerprint({ client, range, mismatches: new Set() }, reader, offset);
    targets.push({ ...range, to: { offset, topicId: range.topicId, fingerprint } });
  }

  return runtime.store.write(async (db) => {
    const positions = await getKafkaPositions(db);
    const moves = targets.map(({ partition, to }): KafkaMove => {
      const source = kafkaSource(topic, partition);
      return { source, from: positions.get(source) ?? null, to };
    });
    const results = targets.map(({ partition, to, endOffset }, index) => {
      return { topic, partition, from: moves[index]!.from?.offset ?? null, to: to.offset, lag: endOffset - to.offset };
    });
    if (request.dryRun) return results;
    if (!(await setPositions(db, moves))) {
      throw refusal('An instance moved the position meanwhile, so nothing was changed; run the command again.');
    }
    for (const result of results) {
      await endPause(db, result);
      await markReadTwice(db, kafkaSource(topic, result.partition), result.to);
    }
    const time = 'time' in target ? { time: new Date(target.time).toISOString() } : {};
    const records = results.map(({ partition, from, to }): AuditRecord => {
      return { actor, action: 'kafka_seek', subject: `${topic}/${partition}`, details: { from, to, ...time }, note };
    });
    await recordAudit(db, records);
    return results;
  });
}

async function choosePartitions({ store }: Runtime, client: KafkaClient, request: SeekRequest): Promise<OffsetRange[]> {
  const { topic, partition, target, force } = request;
  const ranges = await requireTopicRanges(client, topic, partition);
  const pauses = await store.read(getPauses);
  const chosen = ranges.filter((range) => force || findPause(pauses, range));
  if (chosen.length === 0) {
    const what = partition === undefined ? `No partition of ${topic} is` : `Partition ${partition} of ${topic} is not`;
    throw refusal(`${what} paused, and moving a position counts messages twice or never; add --force if you mean it.`);
  }
  if (chosen.length > 1 && 'offset' in target && typeof target.offset === 'number') {
    throw refusal('An offset belongs to one partition; name it with --partition.');
  }
  return chosen;
}

async function offsetOf(client: KafkaClient, range: OffsetRange, target: SeekRequest['target']): Promise<number> {
  if ('time' in target) return getOffsetAtTime(client, range, target.time);
  const { topic, partition, startOffset, endOffset } = range;
  if (target.offset === 'start') return startOffset;
  if (target.offset === 'end') return endOffset;
  if (target.offset >= startOffset && target.offset <= endOffset) return target.offset;
  throw refusal(
    `Partition ${partition} of ${topic} has no offset ${target.offset}; give ${startOffset} to ${endOffset}.`,
  );
}

function refusal(message: string): AppError {
  return new AppError('bad_request', message);
}
