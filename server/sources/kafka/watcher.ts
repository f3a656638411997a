import { compareText } from '@/lib/click';
import type { KafkaProblem } from '@/lib/schemas/kafka';
import { type Repeating, repeating, scaled } from '@/server/jobs/repeating';
import type { Runtime } from '@/server/runtime';
import { topicsOf } from '@/server/settings/kafka';
import { getKafkaPositions, kafkaSource } from '@/server/store/kafka/offsets';
import { findPause, getPauses } from '@/server/store/kafka/pauses';
import { forgetWatcher, saveSnapshot, type Snapshot, WATCHER_SILENCE_MS } from '@/server/store/kafka/snapshots';
import { INSTANCE_NAME } from '@/server/store/store';
import type { Backoff } from './backoff';
import { type ClientOptions, instanceNameOf, KafkaClient } from './client/client';
import { getMembers } from './client/group';
import { getLastStableOffset, getOffsetRanges, type OffsetRange } from './client/offset-ranges';
import { getLayout, type Layout, partitionsOf, withLeaders } from './client/topics';
import { explain } from './problems';
import { StallDetector } from './stall-detector';

const POLL_MS = scaled(2000);
/** While there is no problem and nothing changes, this many polls are skipped after each one. */
const IDLE_SKIPS = 2;
/** The group is briefly empty at every start, so that is a problem only after this many polls. */
const POLLS_WITHOUT_READERS = 5;

/** Polls end offsets and owners, and stores them for the pages of every instance. It does not join the group. */
export class Watcher {
  private client: KafkaClient | undefined;
  private pollsWithoutReaders = 0;
  private skips = 0;
  private saved = '';
  private savedAt = 0;
  private logged: string | undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly clientOptions: ClientOptions,
    /** What keeps this instance's consumer from counting. */
    private readonly consumer: Pick<Backoff, 'problem'>,
    private readonly stalls: StallDetector = new StallDetector(),
  ) {}

  start(): Pick<Repeating, 'stop'> {
    const { log, store } = this.runtime;
    const polling = repeating({ log }, POLL_MS, (stop) => this.pollAndSave(stop));
    polling.start();
    return {
      stop: async () => {
        await polling.stop();
        // If this fails, the row is ignored once it is old.
        if (this.saved) await store.write((db) => forgetWatcher(db, INSTANCE_NAME)).catch(() => {});
      },
    };
  }

  private async pollAndSave(stop: AbortSignal): Promise<void> {
    if (this.skips-- > 0) return;
    const { log, store, settings } = this.runtime;
    const client = (this.client ??= new KafkaClient(this.clientOptions, stop));
    const snapshot = await this.poll(client).catch((error: unknown): Snapshot => {
      client.close();
      this.client = undefined;
      return { topics: [], partitions: [], problem: explain(error, settings) };
    });
    if (stop.aborted) return;
    const { message } = snapshot.problem ?? {};
    if (message && message !== this.logged) log.warn(message);
    this.logged = message;
    snapshot.problem ??= this.consumer.problem;

    const text = JSON.stringify(snapshot);
    const isHealthy = !snapshot.problem && snapshot.partitions.every(({ owner }) => owner);
    this.skips = isHealthy && text === this.saved ? IDLE_SKIPS : 0;
    if (text === this.saved && performance.now() - this.savedAt < WATCHER_SILENCE_MS / 3) return;
    await store.write((db) => saveSnapshot(db, INSTANCE_NAME, snapshot));
    this.saved = text;
    this.savedAt = performance.now();
  }

  private async poll(client: KafkaClient): Promise<Snapshot> {
    const { KAFKA_GROUP_ID } = this.runtime.settings;
    const layout = await getLayout(client, topicsOf(this.runtime.settings));
    const ranges = await getOffsetRanges(client, withLeaders(layout, partitionsOf(layout)));
    // A new cluster has no coordinator at first. If that lasts, the consumer says why.
    const members = await getMembers(client, KAFKA_GROUP_ID).catch(() => []);
    this.pollsWithoutReaders = members.length > 0 ? 0 : this.pollsWithoutReaders + 1;
    const owners = new Map(
      members.flatMap(({ clientId, partitions }) =>
        partitions.map(({ topic, partition }) => [kafkaSource(topic, partition), instanceNameOf(clientId)] as const),
      ),
    );
    const partitions = ranges
      .map((range) => ({ ...range, owner: owners.get(kafkaSource(range.topic, range.partition)) ?? null }))
      .sort((a, b) => compareText(a.topic, b.topic) || a.partition - b.partition);
    const topics = new Map<string, string | null>(partitions.map(({ topic, topicId }) => [topic, topicId]));
    for (const topic of topicsOf(this.runtime.settings)) if (!layout.has(topic)) topics.set(topic, null);
    const stall = await this.findStall(client, partitions);
    // A failure of this instance's consumer says more than the stall that it causes.
    const problem = this.problemIn(layout) ?? (this.consumer.problem ? null : stall);
    return { topics: [...topics], partitions, problem };
  }

  private async findStall(client: KafkaClient, ranges: OffsetRange[]): Promise<KafkaProblem | null> {
    const stored = await this.runtime.store
      .read(async (db) => ({ positions: await getKafkaPositions(db), pauses: await getPauses(db) }))
      // This is no problem of Kafka's, and saving the snapshot will report it.
      .catch(() => undefined);
    if (!stored) return null;
    const unpaused = ranges.filter((range) => !findPause(stored.pauses, range));
    return this.stalls.check(unpaused, stored.positions, (range) => getLastStableOffset(client, range));
  }

  private problemIn(layout: Layout): KafkaProblem | null {
    const { KAFKA_GROUP_ID } = this.runtime.settings;
    const missing = topicsOf(this.runtime.settings).filter((topic) => !layout.has(topic));
    if (missing.length > 0) {
      const message = `Kafka has no topic ${missing.join(' or ')}; AdPulse will read it as soon as it exists.`;
      return { code: 'missing_topic', message };
    }
    const leaderless = partitionsOf(layout).find(({ topic, partition }) => !layout.get(topic)![partition]);
    if (leaderless) {
      const message = `Partition ${leaderless.partition} of ${leaderless.topic} has no leader, so it cannot be read; check the brokers.`;
      return { code: 'no_leader', message };
    }
    if (this.pollsWithoutReaders < POLLS_WITHOUT_READERS || this.consumer.problem) return null;
    const message = `No instance is in the group ${KAFKA_GROUP_ID}, so clicks wait in Kafka; start one whose INSTANCE_ROLE is all or pipeline.`;
    return { code: 'no_reader', message };
  }
}
