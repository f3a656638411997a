import { groupItems } from '@/lib/group-items';
import { AppError } from '@/server/errors';
import type { KafkaClient } from './client';
import type { Broker } from './kafkajs';
import { getTopicIds } from './topic-ids';
import { byTopic, getLayout, type LedPartition, partitionsOf, type TopicPartition, withLeaders } from './topics';

/** In place of a timestamp, these ask for the first offset and for the one after the last. */
const EARLIEST = -2;
const LATEST = -1;

export interface OffsetRange extends LedPartition {
  /** Differs for each topic ever made. Empty when the broker is too old to say. */
  topicId: string;
  startOffset: number;
  endOffset: number;
}

/** Asks the leaders for first and end offsets. Leaves out a topic that was deleted or replaced meanwhile. */
export async function getOffsetRanges(client: KafkaClient, partitions: LedPartition[]): Promise<OffsetRange[]> {
  const asked = [...groupItems(partitions, ({ leader }) => leader)].map(([leader, led]) =>
    client.call(leader, async (broker) => {
      const before = await getTopicIds(broker, led);
      const starts = await listOffsets(broker, led, EARLIEST);
      const ends = await listOffsets(broker, led, LATEST);
      const after = await getTopicIds(broker, led);
      return led.flatMap((partition) => {
        const topicId = after.get(partition.topic);
        if (topicId === undefined || topicId !== before.get(partition.topic)) return [];
        return { ...partition, topicId, startOffset: starts(partition), endOffset: ends(partition) };
      });
    }),
  );
  return (await Promise.all(asked)).flat();
}

/** The offset of the first record whose Kafka timestamp is `time` or later, or the end offset if there is none. */
export async function getOffsetAtTime(client: KafkaClient, range: OffsetRange, time: number): Promise<number> {
  const offsets = await client.call(range.leader, (broker) => listOffsets(broker, [range], Math.max(time, 0)));
  return offsets(range) < 0 ? range.endOffset : offsets(range);
}

/** Where the oldest open transaction begins, or the end offset. Nothing from there on can be counted yet. */
export async function getLastStableOffset(client: KafkaClient, led: LedPartition): Promise<number> {
  return (await client.call(led.leader, (broker) => listOffsets(broker, [led], LATEST, { committed: true })))(led);
}

async function listOffsets(
  broker: Broker,
  partitions: TopicPartition[],
  timestamp: number,
  { committed = false } = {},
): Promise<(of: TopicPartition) => number> {
  const topics = byTopic(partitions, ({ partition }) => ({ partition, timestamp }));
  const { responses } = await broker.listOffsets({ isolationLevel: Number(committed), topics });
  const offsets = new Map(
    responses.flatMap(({ topic, partitions }) => partitions.map((p) => [`${topic}/${p.partition}`, p.offset] as const)),
  );
  return ({ topic, partition }) => Number(offsets.get(`${topic}/${partition}`));
}

/** For a command: a topic's partitions in order, or only the one that is named. It refuses unless all can be read. */
export async function requireTopicRanges(
  client: KafkaClient,
  topic: string,
  partition?: number,
): Promise<OffsetRange[]> {
  const layout = await getLayout(client, [topic]);
  if (!layout.has(topic)) throw new AppError('bad_request', `Kafka has no topic ${topic}.`);
  const named = partitionsOf(layout).filter((each) => partition === undefined || each.partition === partition);
  if (named.length === 0) {
    const last = layout.get(topic)!.length - 1;
    throw new AppError('bad_request', `The topic ${topic} has no partition ${partition}; its last is ${last}.`);
  }
  const ranges = await getOffsetRanges(client, withLeaders(layout, named));
  if (ranges.length < named.length) {
    throw new AppError('bad_request', `A partition of ${topic} has no leader; check the brokers.`);
  }
  return ranges.sort((a, b) => a.partition - b.partition);
}
