// A partition has two rows among the positions, which always move in one transaction. The first is its next offset,
// marked with the topic's id. The second is its fingerprint. They are apart because release 1.0.0 reads a topic again
// from its start when the first row's proof is anything but the id, and it may still be running during an upgrade.
import type { KafkaLoss } from '@/lib/schemas/kafka';
import { getPositions, movePositions, type Position, type PositionMove } from '@/server/store/batch/positions';
import type { Session } from '@/server/store/session';

const OFFSET_PREFIX = 'kafka:';
const FINGERPRINT_PREFIX = 'fingerprint:';

export type NewLoss = Omit<KafkaLoss, 'id' | 'noticedAt'>;

export interface RecordDigest {
  offset: number;
  /** Kafka's timestamp of the record. */
  timestamp: number;
  /** The epoch of the leader that wrote it. */
  leaderEpoch: number;
  /** Of the key and the value. */
  hash: string;
}

/** Identifies the last few records before an offset, so that they can be recognised in a topic with another id. */
export interface Fingerprint {
  /** It says nothing about a position at any other offset. */
  offset: number;
  /** Oldest first. No other readable record lies between the first of them and `offset`. */
  records: RecordDigest[];
  /** The times of the last few clicks. */
  clickTimes: number[];
}

export interface KafkaPosition {
  /** The next offset to count. */
  offset: number;
  /** Empty when the broker is too old to say. */
  topicId: string;
  /** Null in a position that release 1.0.0 stored. */
  fingerprint: Fingerprint | null;
}

export interface KafkaMove {
  source: string;
  from: KafkaPosition | null;
  to: KafkaPosition & { fingerprint: Fingerprint };
}

export function kafkaSource(topic: string, partition: number): string {
  return `${OFFSET_PREFIX}${topic}/${partition}`;
}

/** Undefined for a source that is not a Kafka partition. */
export function parseKafkaSource(source: string): { topic: string; partition: number } | undefined {
  const [, topic, partition] = /^kafka:([^/]+)\/(\d+)$/.exec(source) ?? [];
  return topic === undefined ? undefined : { topic, partition: Number(partition) };
}

/** What the click log gives as the source of a topic's clicks. */
export function kafkaOrigin(topic: string): string {
  return OFFSET_PREFIX + topic;
}

/** By `kafkaSource`. */
export async function getKafkaPositions(db: Session): Promise<Map<string, KafkaPosition>> {
  const offsets = await getPositions(db, OFFSET_PREFIX);
  const fingerprints = await getPositions(db, FINGERPRINT_PREFIX + OFFSET_PREFIX);
  return new Map(
    [...offsets].map(([source, { offset, proof }]) => {
      const row = fingerprints.get(FINGERPRINT_PREFIX + source);
      const fingerprint = row ? ({ offset: row.offset, ...JSON.parse(row.proof) } as Fingerprint) : null;
      return [source, { offset, topicId: proof, fingerprint }];
    }),
  );
}

/** The moves of the partition's two rows. */
export function toPositionMoves({ source, from, to }: KafkaMove): PositionMove[] {
  const offsetRow = ({ offset, topicId }: KafkaPosition): Position => ({ offset, proof: topicId });
  const fingerprintRow = ({ offset, ...rest }: Fingerprint): Position => ({ offset, proof: JSON.stringify(rest) });
  return [
    { source, from: from && offsetRow(from), to: offsetRow(to) },
    {
      source: FINGERPRINT_PREFIX + source,
      from: from?.fingerprint ? fingerprintRow(from.fingerprint) : null,
      to: fingerprintRow(to.fingerprint),
    },
  ];
}

/** False when the position was taken in an earlier topic of the same name. An unknown id matches any. */
export function belongsTo(position: KafkaPosition, topicId: string): boolean {
  return position.topicId === topicId || position.topicId === '' || topicId === '';
}

export function isSamePosition(a: KafkaPosition | null | undefined, b: KafkaPosition | null | undefined): boolean {
  return JSON.stringify(a ?? null) === JSON.stringify(b ?? null);
}

/** The end offset that a partition had when its topic, since deleted, was last seen. */
export async function getLastEndOffset(db: Session, topic: string, partition: number, id: string): Promise<number> {
  const row = await db.models.kafkaPartition.findFirst({ where: { topic, partitionNo: partition, topicId: id } });
  return Number(row?.endOffset ?? 0);
}

/** Moves positions without counting, and records what that skips. False when another writer got there first. */
export async function setPositions(db: Session, moves: KafkaMove[], losses: NewLoss[] = []): Promise<boolean> {
  if ((await movePositions(db, moves.flatMap(toPositionMoves))).length > 0) return false;
  for (const { partition, ...loss } of losses) {
    await db.models.kafkaLoss.create({ data: { ...loss, partitionNo: partition, noticedAt: Date.now() } });
  }
  return true;
}

/** When the partition's offsets were last found to hold other records than before. Zero if that has never happened. */
export async function getLastReplacement(db: Session, topic: string, partition: number): Promise<number> {
  const { _max: latest } = await db.models.kafkaLoss.aggregate({
    where: { topic, partitionNo: partition, kind: { not: 'retention' } },
    _max: { noticedAt: true },
  });
  return Number(latest.noticedAt ?? 0);
}
