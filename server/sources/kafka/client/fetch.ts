import type { KafkaClient } from './client';
import { type Broker, Decoder, FETCH, requests } from './kafkajs';
import { byTopic, type TopicPartition } from './topics';

/** How long a broker holds a fetch while there is nothing to read. It answers as soon as there is. */
const WAIT_MS = 5000;
/** Small fetches are decoded while still in the processor's cache. A larger record batch is sent all the same. */
export const PARTITION_BYTES = 256 << 10;
const RESPONSE_BYTES = 4 << 20;
const READ_COMMITTED = 1;

export const OFFSET_OUT_OF_RANGE = 1;

export interface AbortedTransaction {
  producerId: bigint;
  firstOffset: number;
}

export interface FetchPosition extends TopicPartition {
  offset: number;
  /** Without it, a former leader that is still a replica takes the fetch and may answer with nothing for ever. */
  leaderEpoch?: number;
}

export interface Fetched extends TopicPartition {
  errorCode: number;
  /** The offset up to which the partition could be read when the broker answered. */
  stableOffset: number;
  aborted: AbortedTransaction[];
  /** Record batches as the broker stores them. The last may be cut short. */
  records: Buffer;
}

interface FetchOptions {
  waitMs?: number;
  partitionBytes?: number;
}

interface FetchAnswer {
  parts: Fetched[];
  /** Above zero when the client has used up a quota. */
  throttleMs: number;
}

/**
 * Resolves to a part for each position, after waiting out any quota. Only the first partition that has records is sure
 * to get some, so vary the order from call to call.
 */
export async function fetchRecords(
  client: KafkaClient,
  leader: string,
  from: FetchPosition[],
  options: FetchOptions = {},
): Promise<Fetched[]> {
  for (;;) {
    const { parts, throttleMs } = await client.call(leader, (broker) => fetchOnce(broker, from, options));
    if (throttleMs > 0) client.options.onThrottled?.(throttleMs);
    // Before Kafka 2.0 the broker waits and then answers. Later ones answer with nothing, and the client must wait.
    if (parts.length > 0 || throttleMs === 0) return parts;
    await client.waitOutQuota(leader, throttleMs);
  }
}

function fetchOnce(broker: Broker, from: FetchPosition[], options: FetchOptions): Promise<FetchAnswer> {
  const { waitMs = WAIT_MS, partitionBytes = PARTITION_BYTES } = options;
  const build = broker.lookupRequest(FETCH, requests.Fetch);
  const { request } = build({
    isolationLevel: READ_COMMITTED,
    maxWaitTime: waitMs,
    minBytes: 1,
    maxBytes: RESPONSE_BYTES,
    topics: byTopic(from, ({ partition, offset, leaderEpoch }) => ({
      partition,
      currentLeaderEpoch: leaderEpoch,
      fetchOffset: String(offset),
      maxBytes: partitionBytes,
    })),
  });
  return broker.connectionPool.send({
    request,
    response: { decode: (payload) => decodeFetch(payload, request.apiVersion), parse: (fetched) => fetched },
  });
}

/** Versions 4 (Kafka 0.11) to 11. It leaves the records undecoded. */
function decodeFetch(payload: Buffer, version: number): FetchAnswer {
  const decoder = new Decoder(payload);
  const readLong = (): string => decoder.readInt64().toString();
  const throttleMs = decoder.readInt32();
  if (version >= 7) decoder.forward(6); // the error and id of a fetch session
  const topics = decoder.readArray(() => {
    const topic = decoder.readString();
    return decoder.readArray(() => {
      const partition = decoder.readInt32();
      const errorCode = decoder.readInt16();
      decoder.forward(8); // high watermark
      const stableOffset = Number(readLong());
      if (version >= 5) decoder.forward(8); // first offset
      const aborted = decoder.readArray(() => ({ producerId: BigInt(readLong()), firstOffset: Number(readLong()) }));
      if (version >= 11) decoder.forward(4); // preferred replica
      return { topic, partition, errorCode, stableOffset, aborted, records: decoder.readBytes() ?? Buffer.alloc(0) };
    });
  });
  return { parts: topics.flat(), throttleMs };
}
