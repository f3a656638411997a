import type { KafkaClient } from './client';
import { fetchRecords, PARTITION_BYTES } from './fetch';
import { createErrorFromCode } from './kafkajs';
import type { OffsetRange } from './offset-ranges';
import { type Mismatches, RecordCursor } from './record-cursor';
import { requireSameTopics } from './topic-ids';

const MAX_TRIES = 20;
/** A generous guess. Asking only for what is needed keeps a start with many partitions within a quota. */
const RECORD_BYTES = 2048;

/** One partition, and what it takes to read from it outside the count. */
export interface PartitionLog {
  client: KafkaClient;
  range: OffsetRange;
  mismatches: Mismatches;
}

/**
 * Visits the committed records from `from` up to `to`, until `visit` returns false. It never waits for more records.
 * Resolves to the offset that it reached, which is less than `to` when the partition has no more to give.
 */
export async function scanRecords(
  { client, range, mismatches }: PartitionLog,
  from: number,
  to: number,
  visit: (record: RecordCursor) => boolean | void | Promise<boolean | void>,
): Promise<number> {
  let offset = Math.max(from, range.startOffset);
  while (offset < Math.min(to, range.endOffset)) {
    const partitionBytes = Math.min(PARTITION_BYTES, (to - offset) * RECORD_BYTES);
    const [fetched] = await fetchRecords(client, range.leader, [{ ...range, offset }], { waitMs: 0, partitionBytes });
    if (fetched!.errorCode !== 0) throw createErrorFromCode(fetched!.errorCode);
    await client.call(range.leader, (broker) => requireSameTopics(broker, [range]));
    const cursor = new RecordCursor(fetched!, offset, mismatches);
    while (cursor.nextBefore(to)) {
      const goesOn = visit(cursor);
      // Awaiting every record would slow down a search through millions of them.
      if ((goesOn instanceof Promise ? await goesOn : goesOn) === false) return cursor.position;
    }
    if (cursor.position === offset) break;
    offset = cursor.position;
  }
  return offset;
}

/**
 * A batch whose checksum is wrong throws once, so that it is fetched again. The count does that in its next round, and
 * a command does it here. `scan` must be safe to run again.
 */
export async function retryingDamage<T>({ mismatches }: PartitionLog, scan: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    const known = mismatches.size;
    try {
      return await scan();
    } catch (error) {
      if (mismatches.size === known || tries === MAX_TRIES) throw error;
    }
  }
}
