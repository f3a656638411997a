import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@/server/errors';
import { scaled } from '@/server/jobs/repeating';
import { topicsOf } from '@/server/settings/kafka';
import { KafkaClient } from './client/client';
import { Group } from './client/group';
import type { TopicPartition } from './client/topics';
import { PartitionReader, type ReaderContext } from './partition-reader';

/** Also how soon this instance hears that another has left. */
const HEARTBEAT_MS = scaled(1000);
const BEATS_PER_TOPIC_CHECK = 5;
/** A rebalance or a stop waits this long for the batch in progress. The offset check makes it safe not to wait longer. */
const HANDOVER_MS = 1500;
/** An instance that has been cut off from the database for this long gives its partitions to the others. */
const CUT_OFF_MS = 15_000;

/** Keeps this instance in the consumer group, and reads whichever partitions the group gives it. */
export class Consumer {
  private readonly group: Group;
  private readonly reader: PartitionReader;
  private reading: Promise<void> = Promise.resolve();
  /** Offsets that the database holds and Kafka has not been told of. */
  private readonly unreported = new Map<string, TopicPartition & { offset: number }>();

  constructor(private readonly context: Omit<ReaderContext, 'onStored'>) {
    const { settings } = context.runtime;
    const sessionMs = settings.KAFKA_SESSION_SECONDS * 1000;
    this.group = new Group({ groupId: settings.KAFKA_GROUP_ID, topics: topicsOf(settings), sessionMs });
    this.reader = new PartitionReader({
      ...context,
      onStored: ({ source, topic, partition, stored }) =>
        this.unreported.set(source, { topic, partition, offset: stored.offset }),
    });
  }

  /** Retries after any failure. After `stop` it waits a moment for the batch in progress, and leaves the group. */
  async run(stop: AbortSignal): Promise<void> {
    const { runtime, clientOptions, backoff } = this.context;
    while (!stop.aborted) {
      const client = new KafkaClient(clientOptions, stop);
      try {
        // An instance that cannot store anything must not take partitions from those that can.
        await runtime.store.open();
        await this.generation(client, stop);
      } catch (error) {
        if (!stop.aborted) await backoff.waitAfter(error, stop);
      } finally {
        client.close();
      }
    }
    await this.leave();
  }

  /** Runs from one rebalance to the next. */
  private async generation(client: KafkaClient, stop: AbortSignal): Promise<void> {
    const assigned = await this.join(client);
    const ending = new AbortController();
    this.reading = this.reading.then(() => this.reader.read(assigned, ending.signal));
    const end = (): void => ending.abort();
    stop.addEventListener('abort', end);
    try {
      await this.sendHeartbeats(client, stop);
    } finally {
      stop.removeEventListener('abort', end);
      end();
      await Promise.race([this.reading, sleep(HANDOVER_MS, undefined, { ref: false })]);
    }
  }

  private async join(client: KafkaClient): Promise<TopicPartition[]> {
    const assigned = await this.group.join(client);
    this.unreported.clear();
    if (assigned.length === 0) this.context.backoff.clear();
    const partitions = assigned.map(({ topic, partition }) => `${topic}/${partition}`);
    this.context.runtime.log.info({ partitions }, `Joined the Kafka group with ${assigned.length} partitions`);
    return assigned;
  }

  /** Returns when it is time to join again or to stop. */
  private async sendHeartbeats(client: KafkaClient, stop: AbortSignal): Promise<void> {
    for (let beat = 1; ; beat++) {
      await sleep(HEARTBEAT_MS, undefined, { signal: stop });
      if (!(await this.group.heartbeat(client))) return;
      if (beat * HEARTBEAT_MS > CUT_OFF_MS && this.context.backoff.storeDownMs > CUT_OFF_MS) return this.leave();
      await this.reportOffsets(client);
      if (beat % BEATS_PER_TOPIC_CHECK === 0 && (await this.group.isOutdated(client))) return;
    }
  }

  /** For Kafka's own lag tools. AdPulse never reads these offsets back, so a failure costs nothing. */
  private async reportOffsets(client: KafkaClient): Promise<void> {
    const offsets = [...this.unreported];
    if (offsets.length === 0) return;
    try {
      await this.group.commit(
        client,
        offsets.map(([, offset]) => offset),
      );
      for (const [source, offset] of offsets)
        if (this.unreported.get(source) === offset) this.unreported.delete(source);
    } catch (error) {
      this.context.runtime.log.debug(`Kafka did not take the offsets (${messageOf(error)}).`);
    }
  }

  /** On a connection of its own, since the last one may be waiting for an answer. */
  private async leave(): Promise<void> {
    if (!this.group.isMember) return;
    const { clientOptions, runtime } = this.context;
    const client = new KafkaClient(clientOptions);
    try {
      await this.reportOffsets(client);
      await this.group.leave(client);
      runtime.log.info('Left the Kafka group');
    } catch (error) {
      runtime.log.warn(`Kafka was not told that this instance leaves (${messageOf(error)}).`);
    } finally {
      client.close();
    }
  }
}
