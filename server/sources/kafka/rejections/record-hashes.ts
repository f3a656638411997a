// Each rejection of a Kafka record is stored with the record's hash, its timestamp and its number of rejections. These
// show later that the record is unchanged and that all of it was rejected, so that reading it again counts nothing twice.
import type { Rejection } from '@/lib/click';
import type { RecordDigest } from '@/server/store/kafka/offsets';

/** Stands in place of the hash of a rejection whose record also had a click, an impression or a skipped line. */
export const PARTLY_READ = 'partly read';

/** `lines` is how many rejections the record gave. */
export function recordHashOf({ hash, timestamp }: RecordDigest, lines: number): string {
  return `${hash} ${timestamp} ${lines}`;
}

/** `rejections` are all that the record gave. */
export function addRecordHash(rejections: Rejection[], record: RecordDigest, isPartlyRead: boolean): void {
  const recordHash = isPartlyRead ? PARTLY_READ : recordHashOf(record, rejections.length);
  for (const rejection of rejections) rejection.recordHash = recordHash;
}
