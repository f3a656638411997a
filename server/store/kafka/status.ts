import { describePause } from '@/lib/kafka-pauses';
import type {
  KafkaLoss,
  KafkaPause,
  KafkaProblem,
  KafkaProblemCode,
  KafkaStatus,
  PartitionStatus,
} from '@/lib/schemas/kafka';
import { raw, type Session, sql } from '@/server/store/session';
import { belongsTo, getKafkaPositions, kafkaSource } from './offsets';
import { findPause, getPauses } from './pauses';
import { type SeenPartition, WATCHER_SILENCE_MS } from './snapshots';

const LISTED_LOSSES = 100;
/** A store that no instance has fed from Kafka for this long is assumed not to use Kafka any more. */
const ABANDONED_MS = 24 * 60 * 60_000;
const UNWATCHED: KafkaProblem = {
  code: 'no_reader',
  message: 'No running instance is connected to Kafka, so its clicks wait there; start one with KAFKA_BROKERS set.',
};

interface Watcher {
  code: KafkaProblemCode | null;
  message: string;
}

/** The same on every instance, whatever its role. Empty for a store that does not read Kafka. */
export async function getKafkaStatus(db: Session, now: number = Date.now()): Promise<KafkaStatus> {
  const watchers = await db.rows<Watcher>(sql`
    SELECT problem_code AS code, problem AS message FROM kafka_watchers
    WHERE seen_at >= ${now - WATCHER_SILENCE_MS} ORDER BY instance`);
  const watched = watchers.length > 0;
  const reported = watchers.find((watcher): watcher is KafkaProblem => watcher.code !== null);
  const seen = await getSeenPartitions(db, watched ? 1 : now - ABANDONED_MS);
  const partitions = await withPositions(db, seen);
  const pauses = await getPausesOf(db, seen);
  const paused: KafkaProblem | undefined = pauses[0] && { code: 'paused', message: describePause(pauses[0]) };
  // The owners are unknown while Kafka is unreachable or no watcher runs.
  if (!watched || watchers.every(({ code }) => code === 'unreachable')) {
    for (const partition of partitions) partition.owner = null;
  }
  return {
    partitions,
    lag: partitions.reduce((sum, { lag }) => sum + lag, 0),
    ...(await getLosses(db)),
    pauses,
    problem: reported ?? (!watched && partitions.length > 0 ? UNWATCHED : (paused ?? null)),
  };
}

/** When any instance last saw a partition's end. */
export async function getLastPoll(db: Session): Promise<number> {
  return Number((await db.models.kafkaPartition.aggregate({ _max: { seenAt: true } }))._max.seenAt ?? 0);
}

/** Leaves out topics that have been taken off KAFKA_TOPICS: others have been seen since they last were. */
function getSeenPartitions(db: Session, since: number): Promise<SeenPartition[]> {
  return db.rows<SeenPartition>(sql`
    SELECT topic, partition_no AS ${raw('`partition`')}, topic_id AS topicId, start_offset AS startOffset,
      end_offset AS endOffset, owner
    FROM kafka_partitions
    WHERE seen_at >= ${since} AND seen_at >= (SELECT MAX(seen_at) FROM kafka_partitions) - ${WATCHER_SILENCE_MS}
    ORDER BY topic, partition_no`);
}

async function getPausesOf(db: Session, seen: SeenPartition[]): Promise<KafkaPause[]> {
  const pauses = seen.length === 0 ? [] : await getPauses(db);
  return seen
    .flatMap((partition) => findPause(pauses, partition) ?? [])
    .map(({ topic, partition, reason, storedOffset, lastMessageAt, pausedAt }) => {
      return { topic, partition, reason, storedOffset, lastMessageAt, pausedAt };
    });
}

export async function withPositions(db: Session, seen: SeenPartition[]): Promise<PartitionStatus[]> {
  if (seen.length === 0) return [];
  const positions = await getKafkaPositions(db);
  return seen.map(({ topic, partition, topicId, startOffset, endOffset: seenEnd, owner }) => {
    const position = positions.get(kafkaSource(topic, partition));
    const storedOffset = position && belongsTo(position, topicId) ? position.offset : startOffset;
    // Counting is often ahead of the last poll.
    const endOffset = Math.max(seenEnd, storedOffset);
    return { topic, partition, owner, storedOffset, endOffset, lag: endOffset - storedOffset };
  });
}

async function getLosses(db: Session): Promise<Pick<KafkaStatus, 'losses' | 'lostMessages'>> {
  const rows = await db.rows<KafkaLoss>(sql`
    SELECT id, noticed_at AS noticedAt, topic, partition_no AS ${raw('`partition`')}, kind, from_offset AS fromOffset,
      messages, exact
    FROM kafka_losses ORDER BY id DESC LIMIT ${raw(String(LISTED_LOSSES))}`);
  if (rows.length === 0) return { losses: [], lostMessages: 0 };
  const [sum] = await db.rows<{ total: number }>(sql`SELECT SUM(messages) AS total FROM kafka_losses`);
  return { losses: rows.map((loss) => ({ ...loss, exact: Boolean(loss.exact) })), lostMessages: sum!.total };
}
