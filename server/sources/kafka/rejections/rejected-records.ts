// Finds the records of a partition's kept rejections in Kafka, and gives only those that are safe to read again.
import type { LeftReason } from '@/lib/schemas/rejections';
import { decodeText } from '@/server/input/text/encoding';
import { type PartitionLog, retryingDamage, scanRecords } from '@/server/sources/kafka/client/scan';
import { digestOf } from '@/server/sources/kafka/positions/fingerprint';
import {
  belongsTo,
  getKafkaPositions,
  getLastReplacement,
  kafkaSource,
  type RecordDigest,
} from '@/server/store/kafka/offsets';
import { getRejectionTexts, type KeptRejection, READ_TWICE } from '@/server/store/rejections/kafka-rejections';
import type { Store } from '@/server/store/store';
import { recordHashOf, PARTLY_READ } from './record-hashes';

/** A new fetch is cheaper than passing over more records than this. */
const MAX_GAP = 2000;
const CHUNK_RECORDS = 2000;
const CHUNK_BYTES = 4 << 20;

export interface RejectedRecord {
  digest: RecordDigest;
  value: Buffer;
  /** All the rejections that it gave. */
  rejections: KeptRejection[];
}

/** Called for the rejections that are not read again. */
export type Leave = (reason: LeftReason, lines: number) => void;

/** In the order of their offsets. Each of `kept` is either given with its record or left. */
export async function* findRejectedRecords(
  store: Store,
  log: PartitionLog,
  kept: KeptRejection[],
  leave: Leave,
): AsyncGenerator<RejectedRecord> {
  const byOffset = await groupByOffset(store, log, kept, leave);
  const offsets = [...byOffset.keys()].sort((a, b) => a - b);
  for (let next = 0; next < offsets.length;) {
    const wanted = offsets.slice(next, next + CHUNK_RECORDS);
    const { found, searched } = await retryingDamage(log, () => fetchChunk(log, wanted));
    next += searched;
    const unhashed = [...found.keys()].flatMap((offset) => byOffset.get(offset)!).filter((row) => !row.recordHash);
    const texts = await store.read((db) =>
      getRejectionTexts(
        db,
        unhashed.map(({ id }) => id),
      ),
    );
    for (const offset of wanted.slice(0, searched)) {
      const rejections = byOffset.get(offset)!;
      const record = found.get(offset);
      if (record && isProven({ ...record, rejections }, texts)) yield { ...record, rejections };
      else leave(record ? 'not_the_same' : 'gone', rejections.length);
    }
  }
}

/** Leaves the rejections that can be ruled out without fetching their records. */
async function groupByOffset(
  store: Store,
  { range: { topic, partition, topicId } }: PartitionLog,
  kept: KeptRejection[],
  leave: Leave,
): Promise<Map<number, KeptRejection[]>> {
  const { position, replacedAt } = await store.read(async (db) => ({
    position: (await getKafkaPositions(db)).get(kafkaSource(topic, partition)),
    replacedAt: await getLastReplacement(db, topic, partition),
  }));
  const byOffset = new Map<number, KeptRejection[]>();
  for (const rejection of kept) {
    const { offset, recordHash, rejectedAt } = rejection;
    if (recordHash === PARTLY_READ) leave('partly_read', 1);
    else if (recordHash === READ_TWICE) leave('read_twice', 1);
    else if (offset === undefined) leave('gone', 1);
    else if (!position || !belongsTo(position, topicId) || rejectedAt <= replacedAt) leave('not_the_same', 1);
    // The consumer has not reached this offset yet.
    else if (offset >= position.offset) leave('not_the_same', 1);
    else if (byOffset.has(offset)) byOffset.get(offset)!.push(rejection);
    else byOffset.set(offset, [rejection]);
  }
  return byOffset;
}

/** Looks for the first `searched` of the offsets, which is at least one. */
async function fetchChunk(
  log: PartitionLog,
  offsets: number[],
): Promise<{ found: Map<number, Omit<RejectedRecord, 'rejections'>>; searched: number }> {
  const found = new Map<number, Omit<RejectedRecord, 'rejections'>>();
  let searched = 0;
  let bytes = 0;
  let hasStopped = false;
  await scanRecords(log, offsets[0]!, offsets.at(-1)! + 1, (record) => {
    for (; offsets[searched]! < record.position; searched++) {
      if (record.failure || offsets[searched] !== record.offset) continue;
      // The copy frees the rest of the fetch.
      found.set(record.offset, { digest: digestOf(record), value: Buffer.from(record.value) });
      bytes += record.value.length;
    }
    hasStopped = searched > 0 && (bytes >= CHUNK_BYTES || offsets[searched]! - record.position > MAX_GAP);
    return !hasStopped;
  });
  return { found, searched: hasStopped ? searched : offsets.length };
}

function isProven({ digest, value, rejections }: RejectedRecord, texts: Map<number, string>): boolean {
  const expected = recordHashOf(digest, rejections.length);
  if (rejections.some(({ recordHash }) => recordHash))
    return rejections.every(({ recordHash }) => recordHash === expected);
  // Release 1.0.0 stored no hashes. Then the kept texts must be the whole message, line for line.
  const lines = decodeText(value)
    .split(/\r\n?|\n/)
    .filter((line) => line.trim() !== '');
  return lines.length === rejections.length && rejections.every(({ id }, index) => texts.get(id) === lines[index]);
}
