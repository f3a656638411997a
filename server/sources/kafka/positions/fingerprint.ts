// Takes fingerprints: of what a batch has read, and of what lies before any offset of a partition.
import { crc32, crc32c } from '@node-rs/crc32';
import type { Click } from '@/lib/click';
import type { RecordCursor } from '@/server/sources/kafka/client/record-cursor';
import { type PartitionLog, scanRecords } from '@/server/sources/kafka/client/scan';
import { emptyReadings, type MessageReader } from '@/server/sources/kafka/message-reader';
import type { Fingerprint, KafkaPosition, RecordDigest } from '@/server/store/kafka/offsets';

export const FINGERPRINT_RECORDS = 8;
/** Transaction markers and null values also take up offsets, so the first try goes back further than it needs to. */
const FIRST_LOOKBACK = 2 * FINGERPRINT_RECORDS;
const MAX_LOOKBACK = 1 << 20;

/** Two different checksums make 64 bits, which is enough to search millions of records, and they are quick. */
export function digestOf(record: RecordCursor): RecordDigest {
  const { key, timestamp, leaderEpoch } = record.readDetails();
  const { offset, value } = record;
  const checksums = [crc32c, crc32].map((checksum) => checksum(value, checksum(key, key.length)).toString(36));
  return { offset, timestamp, leaderEpoch, hash: checksums.join('-') };
}

/** In a topic of conversions, their times stand in for those of clicks. */
export async function clickTimesOf(reader: MessageReader, value: Buffer): Promise<number[]> {
  await reader.loadSchema(value);
  const readings = emptyReadings<Click[]>([]);
  reader.read(value, readings, 'kafka');
  // Nothing is counted here, so the next batch must not report these warnings.
  reader.takeWarnings();
  return (reader.holds === 'conversions' ? (readings.conversions ?? []) : readings.clicks).map(({ time }) => time);
}

/** Undefined when the position has no fingerprint that could be compared with anything. */
export function fingerprintOf({ offset, fingerprint }: KafkaPosition): Fingerprint | undefined {
  return fingerprint?.offset === offset && fingerprint.records.length > 0 ? fingerprint : undefined;
}

export function emptyFingerprint(offset: number): Fingerprint {
  return { offset, records: [], clickTimes: [] };
}

/** The last records of those that it is given. */
class LastRecords {
  records: { digest: RecordDigest; value: Buffer }[] = [];
  /** A fingerprint never reaches back past an unreadable batch, which another replica may hold undamaged. */
  followsFailure = false;

  get isComplete(): boolean {
    return this.followsFailure || this.records.length === FINGERPRINT_RECORDS;
  }

  get digests(): RecordDigest[] {
    return this.records.map(({ digest }) => digest);
  }

  add(record: RecordCursor): void {
    if (record.failure) {
      this.records = [];
      this.followsFailure = true;
    } else if (this.records.push({ digest: digestOf(record), value: record.value }) > FINGERPRINT_RECORDS) {
      this.records.shift();
    }
  }
}

/** Reads the records before `offset` from Kafka. The fingerprint is empty when Kafka does not have them. */
export async function fetchFingerprint(log: PartitionLog, reader: MessageReader, offset: number): Promise<Fingerprint> {
  for (let lookback = FIRST_LOOKBACK; ; lookback *= 16) {
    const last = new LastRecords();
    const reached = await scanRecords(log, offset - lookback, offset, (record) => last.add(record));
    if (reached < offset) return emptyFingerprint(offset);
    if (!last.isComplete && offset - lookback > log.range.startOffset && lookback < MAX_LOOKBACK) continue;
    const clickTimes = await Promise.all(last.records.map(({ value }) => clickTimesOf(reader, value)));
    return { offset, records: last.digests, clickTimes: clickTimes.flat().slice(-FINGERPRINT_RECORDS) };
  }
}

/** A run of records that the count took from one fetch. */
export interface RecordRun {
  cursor: RecordCursor;
  from: number;
  to: number;
  count: number;
}

/**
 * Keeps the fingerprint of a partition that is being counted. It does nothing for each record: it holds on to the
 * latest fetches, and reads their last few records again when a batch closes.
 */
export class FingerprintTracker {
  private records: RecordDigest[];
  private clickTimes: number[];
  private runs: RecordRun[] = [];

  constructor(stored: Fingerprint) {
    this.records = stored.records;
    this.clickTimes = stored.clickTimes;
  }

  /** `clickTimes` are those of the clicks in the run. */
  add(run: RecordRun, clickTimes: Float64Array): void {
    if (run.count === 0) return;
    this.clickTimes = [...this.clickTimes, ...clickTimes.subarray(-FINGERPRINT_RECORDS)].slice(-FINGERPRINT_RECORDS);
    this.runs = run.count >= FINGERPRINT_RECORDS ? [run] : [...this.runs, run].slice(-FINGERPRINT_RECORDS);
  }

  /** `offset` is the one after all that was added. */
  take(offset: number): Fingerprint {
    for (const run of this.runs.splice(0)) {
      let last = readAgain(run, Math.max(run.from, run.to - FIRST_LOOKBACK));
      if (!last.isComplete && last.records.length < run.count) last = readAgain(run, run.from);
      this.records = [...(last.followsFailure ? [] : this.records), ...last.digests].slice(-FINGERPRINT_RECORDS);
    }
    return { offset, records: this.records, clickTimes: this.clickTimes };
  }
}

function readAgain({ cursor, to }: RecordRun, from: number): LastRecords {
  const last = new LastRecords();
  for (const again = cursor.restartedAt(from); again.nextBefore(to);) last.add(again);
  return last;
}
