// An idempotent producer whose caller decides when to try again. A broker knows a batch by its producer, partition and
// first sequence number, so a batch that is sent again under the same three is written once. The producer of kafkajs
// keeps those to itself, and cannot promise that after it has given up or after a restart.
import { randomInt } from 'node:crypto';
import { AppError, messageOf } from '@/server/errors';
import type { Settings } from '@/server/settings';
import { connectionOptions } from '@/server/sources/kafka/connection-options';
import { KafkaClient } from './client';
import { errorType } from './kafkajs';
import { findLeaders, type Leader } from './topics';

export const ON_ALL_REPLICAS = { acks: -1, timeout: 10_000 };
/** Sequence numbers have 31 bits. */
const LAST_SEQUENCE = 2e9;
/** The broker has forgotten this producer, and has not written the batch. */
const FORGOTTEN = ['UNKNOWN_PRODUCER_ID', 'OUT_OF_ORDER_SEQUENCE_NUMBER', 'INVALID_PRODUCER_EPOCH'];

export interface Sequence {
  producerId: string;
  producerEpoch: number;
  partition: number;
  firstSequence: number;
}

/** It sends one batch at a time, and keeps to one partition, so that records stay in their order. */
export class Producer {
  private client: KafkaClient | undefined;
  private leaders: (Leader | null)[] | undefined;
  private next: Sequence | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly topic: string,
  ) {}

  /** After a failure, send the same values with the same `attempt`, in which their sequence has been noted. */
  async send(values: string[], attempt: { sequence?: Sequence }): Promise<void> {
    const client = (this.client ??= new KafkaClient({
      ...connectionOptions(this.settings),
      clientId: 'adpulse-links',
    }));
    try {
      const leaders = (this.leaders ??= await findLeaders(client, this.topic));
      // The topic was made again with fewer partitions.
      if (attempt.sequence && attempt.sequence.partition >= leaders.length) attempt.sequence = undefined;
      const isOwn = !attempt.sequence;
      const sequence = (attempt.sequence ??= this.next ?? (await this.newSequence(client, leaders)));
      await this.produce(client, leaders, sequence, values);
      const firstSequence = sequence.firstSequence + values.length;
      this.next = isOwn && firstSequence < LAST_SEQUENCE ? { ...sequence, firstSequence } : undefined;
    } catch (error) {
      this.close();
      if (FORGOTTEN.includes(errorType(error))) attempt.sequence = undefined;
      const fix = errorType(error).endsWith('AUTHORIZATION_FAILED') ? '; allow AdPulse to write to it' : '';
      const cause = messageOf(error).replace(/\.$/, '');
      throw new AppError('cannot_send', `Cannot write to the topic ${this.topic} (${cause})${fix}.`, 502);
    }
  }

  close(): void {
    this.client?.close();
    this.client = this.leaders = this.next = undefined;
  }

  private async newSequence(client: KafkaClient, leaders: (Leader | null)[]): Promise<Sequence> {
    const led = [...leaders.keys()].filter((partition) => leaders[partition]);
    const { producerId, producerEpoch } = await client.callAny((broker) =>
      broker.initProducerId({ transactionalId: null, transactionTimeout: 0 }),
    );
    return { producerId, producerEpoch, partition: led[randomInt(led.length)]!, firstSequence: 0 };
  }

  private async produce(
    client: KafkaClient,
    leaders: (Leader | null)[],
    { partition, firstSequence, ...producer }: Sequence,
    values: string[],
  ): Promise<void> {
    const address = leaders[partition]?.leader;
    if (!address) throw new Error(`partition ${partition} has no leader`);
    const messages = values.map((value) => ({ value }));
    const topicData = [{ topic: this.topic, partitions: [{ partition, firstSequence, messages }] }];
    await client
      .call(address, (broker) => broker.produce({ ...producer, topicData, ...ON_ALL_REPLICAS }))
      .catch((error: unknown) => {
        if (errorType(error) !== 'DUPLICATE_SEQUENCE_NUMBER') throw error;
      });
  }
}
