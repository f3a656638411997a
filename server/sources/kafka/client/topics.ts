import type { BrokerMetadata } from 'kafkajs';
import type { KafkaClient } from './client';
import { createErrorFromCode, METADATA, requests } from './kafkajs';

const UNKNOWN_TOPIC = 3;
const BEING_CREATED = 5;

export interface TopicPartition {
  topic: string;
  partition: number;
}

export interface LedPartition extends TopicPartition {
  /** The address of its leader. */
  leader: string;
}

/** For each topic that exists, the address of each partition's leader, or null while it has none. */
export type Layout = Map<string, (string | null)[]>;

/** Never creates a topic. */
export async function getLayout(client: KafkaClient, topics: string[]): Promise<Layout> {
  const { brokers, topicMetadata } = await client.callAny((broker) => {
    const build = broker.lookupRequest(METADATA, requests.Metadata);
    const { request, response } = build<BrokerMetadata>({ topics, allowAutoTopicCreation: false });
    // One missing topic or leader must not hide the others.
    return broker.connectionPool.send({ request, response: { ...response, parse: (decoded) => decoded } });
  });
  const addresses = new Map(brokers.map(({ nodeId, host, port }) => [nodeId, `${host}:${port}`]));
  const layout: Layout = new Map();
  for (const { topic, topicErrorCode, partitionMetadata } of topicMetadata) {
    if (topicErrorCode === UNKNOWN_TOPIC || topicErrorCode === BEING_CREATED) continue;
    if (topicErrorCode !== 0) throw createErrorFromCode(topicErrorCode);
    const partitions = partitionMetadata.toSorted((a, b) => a.partitionId - b.partitionId);
    layout.set(
      topic,
      partitions.map(({ leader }) => addresses.get(leader) ?? null),
    );
  }
  return layout;
}

export function partitionsOf(layout: Layout): TopicPartition[] {
  const topics = [...layout.keys()].sort();
  return topics.flatMap((topic) => layout.get(topic)!.map((_, partition) => ({ topic, partition })));
}

/** Those of the partitions that can be read now. */
export function withLeaders(layout: Layout, partitions: TopicPartition[]): LedPartition[] {
  return partitions.flatMap(({ topic, partition }) => {
    const leader = layout.get(topic)?.[partition];
    return leader ? { topic, partition, leader } : [];
  });
}

export function groupBy<T>(items: T[], keyOf: (item: T) => string): [string, T[]][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(item);
  }
  return [...groups];
}

/** Partitions as requests list them. */
export function byTopic<T extends TopicPartition, U>(
  items: T[],
  entry: (item: T) => U,
): { topic: string; partitions: U[] }[] {
  return groupBy(items, ({ topic }) => topic).map(([topic, group]) => ({ topic, partitions: group.map(entry) }));
}
