// A transactional producer that commits a position with its records. It never sends a record twice: after any failure,
// make another, which ends this one's transaction and reads the position again. The producer of kafkajs retries by
// itself, and can then repeat or drop records when a partition's leader has moved.
import { setTimeout as sleep } from 'node:timers/promises';
import { groupItems } from '@/lib/group-items';
import type { KafkaClient } from './client';
import {
  type Broker,
  createErrorFromCode,
  Decoder,
  Encoder,
  errorType,
  murmur2,
  OFFSET_FETCH,
  skipTaggedFields,
} from './kafkajs';
import { ON_ALL_REPLICAS } from './producer';
import { findLeaders } from './topics';

const COORDINATORS = { group: 0, transaction: 1 };
const TRANSACTION_MS = 60_000;
const SEQUENCES = 2 ** 31;
/** The first version of the request that waits for a transaction's offsets (Kafka 2.5). */
const WITH_STABLE_OFFSETS = 7;
/** These say that the request did nothing, and can be made again shortly. */
const NOT_YET = [
  'CONCURRENT_TRANSACTIONS',
  'GROUP_COORDINATOR_NOT_AVAILABLE',
  'GROUP_LOAD_IN_PROGRESS',
  'UNSTABLE_OFFSET_COMMIT',
];
const PATIENCE = { pauseMs: 25, tries: 400 };

export interface KeyedRecord {
  key: string;
  /** Null is a tombstone. */
  value: string | null;
}

type Ask = <T>(work: (broker: Broker) => Promise<T>) => Promise<T>;

export class TransactionalProducer {
  private readonly sequences: number[];

  private constructor(
    private readonly client: KafkaClient,
    private readonly topic: string,
    private readonly leaders: string[],
    private readonly coordinators: Record<keyof typeof COORDINATORS, Ask>,
    private readonly ids: { transactionalId: string; groupId: string; producerId: string; producerEpoch: number },
  ) {
    this.sequences = leaders.map(() => 0);
  }

  /** Shuts out every earlier producer of this name. The name is also that of the group which holds the position. */
  static async open(client: KafkaClient, topic: string, name: string): Promise<TransactionalProducer> {
    const leaders = (await findLeaders(client, topic)).map((each, partition) => {
      if (!each) throw new Error(`partition ${partition} has no leader`);
      return each.leader;
    });
    async function find(coordinatorType: number): Promise<Ask> {
      const { coordinator } = await patiently(() =>
        client.callAny((broker) => broker.findGroupCoordinator({ groupId: name, coordinatorType })),
      );
      return (work) => patiently(() => client.call(`${coordinator.host}:${coordinator.port}`, work));
    }
    const coordinators = { group: await find(COORDINATORS.group), transaction: await find(COORDINATORS.transaction) };
    const { producerId, producerEpoch } = await coordinators.transaction((broker) =>
      broker.initProducerId({ transactionalId: name, transactionTimeout: TRANSACTION_MS }),
    );
    const ids = { transactionalId: name, groupId: name, producerId, producerEpoch };
    return new TransactionalProducer(client, topic, leaders, coordinators, ids);
  }

  /** The note of the last commit, or null if the brokers have none. */
  readNote(): Promise<string | null> {
    return this.coordinators.group((broker) => fetchNote(broker, this.ids.groupId, this.topic));
  }

  /** Sends all or nothing. Each batch must fit one request. */
  async commit(batches: AsyncIterable<KeyedRecord[]>, offset: number, note: string): Promise<void> {
    const { coordinators, ids, topic } = this;
    const partitions = [...this.leaders.keys()];
    await coordinators.transaction((broker) => broker.addPartitionsToTxn({ ...ids, topics: [{ topic, partitions }] }));
    for await (const batch of batches) await this.send(batch);
    await coordinators.transaction((broker) => broker.addOffsetsToTxn(ids));
    const topics = [{ topic, partitions: [{ partition: 0, offset, metadata: note }] }];
    await coordinators.group((broker) => broker.txnOffsetCommit({ ...ids, topics }));
    await coordinators.transaction((broker) => broker.endTxn({ ...ids, transactionResult: true }));
  }

  private async send(records: KeyedRecord[]): Promise<void> {
    const { leaders, sequences, topic } = this;
    const byPartition = groupItems(records, ({ key }) => (murmur2(key) & 0x7fffffff) % leaders.length);
    const parts = [...byPartition].map(([partition, messages]) => {
      const firstSequence = sequences[partition]!;
      sequences[partition] = (firstSequence + messages.length) % SEQUENCES;
      return { partition, firstSequence, messages };
    });
    const requests = [...groupItems(parts, ({ partition }) => leaders[partition]!)].map(([leader, partitions]) =>
      this.client.call(leader, (broker) =>
        broker.produce({ ...this.ids, ...ON_ALL_REPLICAS, topicData: [{ topic, partitions }] }),
      ),
    );
    await Promise.all(requests);
  }
}

async function patiently<T>(request: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await request();
    } catch (error) {
      if (tries === PATIENCE.tries || !NOT_YET.includes(errorType(error))) throw error;
      await sleep(PATIENCE.pauseMs);
    }
  }
}

/** kafkajs predates this version of the request, so it is spelled out here. */
async function fetchNote(broker: Broker, groupId: string, topic: string): Promise<string | null> {
  if (broker.versions[OFFSET_FETCH]!.maxVersion < WITH_STABLE_OFFSETS) throw new Error('that needs Kafka 2.5 or later');
  const body = new Encoder().writeInt8(0).writeUVarIntString(groupId); // The header's tags come first.
  body.writeUVarInt(2).writeUVarIntString(topic).writeUVarInt(2).writeInt32(0).writeInt8(0); // One topic, partition 0.
  body.writeInt8(1).writeInt8(0); // Only stable offsets, no tags.
  const { note, errorCode } = await broker.connectionPool.send({
    request: {
      apiKey: OFFSET_FETCH,
      apiVersion: WITH_STABLE_OFFSETS,
      apiName: 'OffsetFetch',
      encode: async () => body,
    },
    response: { decode: decodeNote, parse: (decoded) => decoded },
  });
  if (errorCode !== 0) throw createErrorFromCode(errorCode);
  return note || null;
}

function decodeNote(payload: Buffer): { note: string | null; errorCode: number } {
  const found = { note: null as string | null, errorCode: 0 };
  const decoder = new Decoder(payload);
  skipTaggedFields(decoder);
  decoder.forward(4); // throttle time
  decoder.readUVarIntArray(() => {
    decoder.readUVarIntString(); // topic
    decoder.readUVarIntArray(() => {
      decoder.forward(16); // partition, offset, leader epoch
      found.note = decoder.readUVarIntString();
      found.errorCode = decoder.readInt16();
      skipTaggedFields(decoder);
    });
    skipTaggedFields(decoder);
  });
  return { ...found, errorCode: decoder.readInt16() || found.errorCode };
}
