import { groupItems } from '@/lib/group-items';
import type { KafkaClient } from './client';
import { type Broker, createErrorFromCode, Decoder, METADATA, requests } from './kafkajs';

const UNKNOWN_TOPIC = 3;
const BEING_CREATED = 5;
/** The first version of the Metadata request that gives leader epochs. It is asked in the same way as the one before. */
const WITH_EPOCHS = 7;
/** Brokers before Kafka 2.4, which lack this version, can give an outdated epoch while partitions are being moved. */
const WITH_RELIABLE_EPOCHS = 9;

export const NO_EPOCH = -1;

export interface TopicPartition {
  topic: string;
  partition: number;
}

export interface Leader {
  /** The broker's address. */
  leader: string;
  /** Rises with each election. A broker refuses a fetch that names another epoch than the one it knows. */
  leaderEpoch: number;
}

export type LedPartition = TopicPartition & Leader;

/** For each topic that exists, each partition's leader, or null while it has none. */
export type Layout = Map<string, (Leader | null)[]>;

interface Metadata {
  brokers: { nodeId: number; host: string; port: number }[];
  topicMetadata: {
    topic: string;
    topicErrorCode: number;
    partitionMetadata: { partitionId: number; leader: number; leaderEpoch?: number }[];
  }[];
}

/** Asks the broker at `address`, or any. Never creates a topic. */
export async function getLayout(client: KafkaClient, topics: string[], address?: string): Promise<Layout> {
  const ask = (broker: Broker): Promise<Metadata> => getMetadata(broker, topics);
  const { brokers, topicMetadata } = await (address ? client.call(address, ask) : client.callAny(ask));
  const addresses = new Map(brokers.map(({ nodeId, host, port }) => [nodeId, `${host}:${port}`]));
  const layout: Layout = new Map();
  for (const { topic, topicErrorCode, partitionMetadata } of topicMetadata) {
    if (topicErrorCode === UNKNOWN_TOPIC || topicErrorCode === BEING_CREATED) continue;
    if (topicErrorCode !== 0) throw createErrorFromCode(topicErrorCode);
    const leaders = partitionMetadata
      .toSorted((a, b) => a.partitionId - b.partitionId)
      .map(({ leader, leaderEpoch = NO_EPOCH }) =>
        addresses.has(leader) ? { leader: addresses.get(leader)!, leaderEpoch } : null,
      );
    layout.set(topic, leaders);
  }
  return layout;
}

/** For a topic that is to be written. It asks for a missing one to be made, which the broker may allow, and throws. */
export async function findLeaders(client: KafkaClient, topic: string): Promise<(Leader | null)[]> {
  const leaders = (await getLayout(client, [topic])).get(topic);
  if (leaders?.some(Boolean)) return leaders;
  await client.callAny((broker) => broker.metadata([topic])).catch(() => {});
  throw new Error('it does not exist yet, or has no leader');
}

function getMetadata(broker: Broker, topics: string[]): Promise<Metadata> {
  const build = broker.lookupRequest(METADATA, requests.Metadata);
  const { request, response } = build<Metadata>({ topics, allowAutoTopicCreation: false });
  // kafkajs would throw for one missing topic or leader, and so hide the others.
  const parse = (decoded: Metadata): Metadata => decoded;
  return broker.connectionPool.send(
    broker.versions[METADATA]!.maxVersion < WITH_RELIABLE_EPOCHS
      ? { request, response: { ...response, parse } }
      : { request: { ...request, apiVersion: WITH_EPOCHS }, response: { decode: decodeWithEpochs, parse } },
  );
}

function decodeWithEpochs(payload: Buffer): Metadata {
  const decoder = new Decoder(payload);
  decoder.forward(4); // throttle time
  const brokers = decoder.readArray(() => {
    const broker = { nodeId: decoder.readInt32(), host: decoder.readString(), port: decoder.readInt32() };
    decoder.readString(); // rack
    return broker;
  });
  decoder.readString(); // cluster id
  decoder.forward(4); // controller
  const topicMetadata = decoder.readArray(() => {
    const topicErrorCode = decoder.readInt16();
    const topic = decoder.readString();
    decoder.forward(1); // internal or not
    const partitionMetadata = decoder.readArray(() => {
      decoder.forward(2); // error
      const partition = {
        partitionId: decoder.readInt32(),
        leader: decoder.readInt32(),
        leaderEpoch: decoder.readInt32(),
      };
      for (let list = 0; list < 3; list++) decoder.readArray(() => decoder.readInt32()); // replicas
      return partition;
    });
    return { topic, topicErrorCode, partitionMetadata };
  });
  return { brokers, topicMetadata };
}

export function partitionsOf(layout: Layout): TopicPartition[] {
  const topics = [...layout.keys()].sort();
  return topics.flatMap((topic) => layout.get(topic)!.map((_, partition) => ({ topic, partition })));
}

/** Those of the partitions that can be read now. */
export function withLeaders(layout: Layout, partitions: TopicPartition[]): LedPartition[] {
  return partitions.flatMap(({ topic, partition }) => {
    const leader = layout.get(topic)?.[partition];
    return leader ? { topic, partition, ...leader } : [];
  });
}

/** Partitions as requests list them. */
export function byTopic<T extends TopicPartition, U>(
  items: T[],
  entry: (item: T) => U,
): { topic: string; partitions: U[] }[] {
  return [...groupItems(items, ({ topic }) => topic)].map(([topic, group]) => ({
    topic,
    partitions: group.map(entry),
  }));
}
