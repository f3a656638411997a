import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { groupItems } from '@/lib/group-items';
import { scaled } from '@/server/jobs/repeating';
import { Pipeline } from '@/server/pipeline/pipeline';
import { BATCH_LINES } from '@/server/pipeline/submission';
import type { Runtime } from '@/server/runtime';
import type { Settings } from '@/server/settings';
import type { Backoff } from './backoff';
import { Batcher, SCHEMA_RETRY_MS, StalePosition, type PartitionState } from './batcher';
import { type ClientOptions, KafkaClient } from './client/client';
import { type Fetched, fetchRecords, OFFSET_OUT_OF_RANGE } from './client/fetch';
import { createErrorFromCode } from './client/kafkajs';
import { type Mismatches, RecordCursor } from './client/record-cursor';
import { requireSameTopics } from './client/topic-ids';
import { type Layout, type TopicPartition } from './client/topics';
import { FingerprintTracker } from './positions/fingerprint';
import { type OpenPartition, openPartitions } from './positions/open-partitions';
import { type Round, untilOutdated } from './round-monitor';
import type { WarningLog } from './warning-log';

/** After a fetch this small, a moment's wait lets the next one bring more for the same effort. */
const SMALL_FETCH_BYTES = 64 << 10;
const GATHER_MS = 15;
/** How soon a partition that could not be opened, such as one that has no leader, is tried again. */
const UNOPENED_RETRY_MS = scaled(3000);
/** How soon a paused partition is examined again, in case it is a copy that was still being filled. */
const PAUSED_RETRY_MS = scaled(15_000);
/** Examining it can be slow and holds up the other partitions, so it gets at most this share of the time. */
const PAUSED_TIME_SHARE = 0.05;

export interface ReaderContext {
  runtime: Runtime;
  clientOptions: ClientOptions;
  readers: Map<string, PartitionState['reader']>;
  backoff: Backoff;
  warningLog: WarningLog;
  /** Told of each offset that the database holds. */
  onStored(state: PartitionState): void;
}

/** A batch this full took more than a second to gather, so the writers are not keeping up. */
const BACKLOG_FULLNESS = 0.2;
/** The backlog is over when no batch has been this full for `CALM_MS`. */
const CALM_FULLNESS = 0.05;
const CALM_MS = 30_000;

/**
 * How many writers count an instance's partitions. Several drain a backlog sooner than one. Without a backlog they make
 * more commits and wait for each other's rows, which delays every click, so then there is only one.
 */
export class WriterCount {
  current = 1;
  private lastBusyAt = 0;

  constructor(readonly most: number) {}

  /** `fullness` is the size of a batch, or of a lag, in full batches. Returns whether the count has changed. */
  record(fullness: number, now: number = performance.now()): boolean {
    const before = this.current;
    if (fullness >= CALM_FULLNESS) this.lastBusyAt = now;
    if (fullness >= BACKLOG_FULLNESS) this.current = this.most;
    else if (now - this.lastBusyAt >= CALM_MS) this.current = 1;
    return this.current !== before;
  }
}

/** SQLite takes one writer at a time. */
function mostWritersOf({ DATABASE_URL, KAFKA_WRITERS }: Settings): number {
  return DATABASE_URL ? KAFKA_WRITERS : 1;
}

type LedState = PartitionState & Omit<OpenPartition, 'stored'>;

/**
 * Counts this instance's partitions, in rounds. A round begins at the stored offsets and ends at the first thing that
 * goes wrong, so every kind of failure is recovered from in the same way. A change in the number of writers ends it too.
 */
export class PartitionReader {
  private readonly outOfRange = new Set<string>();
  private readonly mismatches: Mismatches = new Set();
  /** What ended the last round. The broker that the next round would ask may not know of it yet. */
  private newerLayout: Layout | undefined;
  /** One for each writer. Each takes some of the partitions and commits its own batches, side by side with the others. */
  private readonly pipelines: Pipeline[];

  constructor(private readonly context: ReaderContext) {
    this.pipelines = [context.runtime.pipeline];
  }

  /** Goes on until `stop`, and then commits what it has taken. It never throws. */
  async read(assigned: TopicPartition[], stop: AbortSignal): Promise<void> {
    const { runtime, backoff } = this.context;
    const writerCount = new WriterCount(Math.min(assigned.length, mostWritersOf(runtime.settings)));
    while (assigned.length > 0 && !stop.aborted) {
      try {
        await this.round(assigned, writerCount, stop);
      } catch (error) {
        if (error instanceof StalePosition) runtime.log.debug(error.message);
        else await backoff.waitAfter(error, stop);
      }
    }
  }

  private async round(assigned: TopicPartition[], writerCount: WriterCount, stop: AbortSignal): Promise<void> {
    const { runtime, clientOptions, backoff, warningLog, onStored } = this.context;
    // A fetch that waits for records holds up its connection, so each writer has a client of its own.
    const clients = Array.from({ length: writerCount.most }, () => new KafkaClient(clientOptions));
    const ending = new AbortController();
    let failure: unknown;
    // The first cause counts. Closing the clients makes everything else fail too.
    const end = (error?: unknown): void => {
      if (!ending.signal.aborted) failure = error;
      ending.abort();
      for (const client of clients) client.close();
    };
    const onStop = (): void => end();
    stop.addEventListener('abort', onStop);
    const committed = (state: PartitionState): void => {
      backoff.clear();
      onStored(state);
    };
    const closed = (fullness: number): void => {
      if (writerCount.record(fullness)) end();
    };
    const events = { closed, committed, warned: warningLog.write, failed: end };
    const batchers: Batcher[] = [];
    let timer: NodeJS.Timeout | undefined;

    try {
      const { retryMs, ...round } = await this.open(clients[0]!, assigned);
      for (const state of round.states) onStored(state);
      if (retryMs !== undefined) timer = setTimeout(onStop, retryMs);
      void untilOutdated(runtime, clientOptions, round, ending.signal).then((layout) => {
        this.newerLayout = layout;
        end();
      }, end);
      const lag = round.states.reduce((sum, { endOffset, offset }) => sum + Math.max(0, endOffset - offset), 0);
      if (lag > 0) writerCount.record(lag / BATCH_LINES);
      const writers = Math.min(writerCount.current, round.states.length);
      const fetching = clients.slice(0, writers).flatMap((client, writer) => {
        const pipeline = (this.pipelines[writer] ??= new Pipeline(runtime.store));
        const batcher = new Batcher(pipeline, events, writers === 1);
        batchers.push(batcher);
        const states = round.states.filter((_, index) => index % writers === writer);
        return [...groupItems(states, ({ leader }) => leader)].map(([leader, led]) =>
          this.fetchFromLeader(client, leader, led, batcher, ending.signal).then(onStop, end),
        );
      });
      if (!ending.signal.aborted) await once(ending.signal, 'abort');
      await Promise.all(fetching);
    } catch (error) {
      end(error);
    }
    clearTimeout(timer);
    stop.removeEventListener('abort', onStop);
    end();
    // Every commit must have ended before the next round reads the stored offsets.
    for (const result of await Promise.allSettled(batchers.map((batcher) => batcher.finish()))) {
      if (result.status === 'rejected') throw result.reason;
    }
    if (failure) throw failure;
  }

  /** `retryMs` is set when some partitions cannot be read now. */
  private async open(client: KafkaClient, assigned: TopicPartition[]): Promise<Round<LedState> & { retryMs?: number }> {
    const { runtime, readers } = this.context;
    const { mismatches, outOfRange, newerLayout } = this;
    this.newerLayout = undefined;
    const startedAt = performance.now();
    const context = { runtime, client, readers, mismatches, outOfRange };
    const { layout, open, paused } = await openPartitions(context, assigned, newerLayout);
    for (const { source } of open) outOfRange.delete(source);
    const states = open.map((partition) => ({
      ...partition,
      offset: partition.stored.offset,
      reader: readers.get(partition.topic)!,
      fingerprints: new FingerprintTracker(partition.stored.fingerprint),
    }));
    const round = { layout, states, paused };
    if (open.length + paused.length < assigned.length) return { ...round, retryMs: UNOPENED_RETRY_MS };
    if (paused.length === 0) return round;
    return { ...round, retryMs: Math.max(PAUSED_RETRY_MS, (performance.now() - startedAt) / PAUSED_TIME_SHARE) };
  }

  /** Fetches the partitions that one broker leads. It returns when the round must end. */
  private async fetchFromLeader(
    client: KafkaClient,
    leader: string,
    states: LedState[],
    batcher: Batcher,
    ending: AbortSignal,
  ): Promise<void> {
    while (!ending.aborted) {
      states.push(states.shift()!);
      const due = states.filter(({ waitsUntil = 0 }) => waitsUntil <= performance.now());
      if (due.length === 0) {
        await sleep(SCHEMA_RETRY_MS, undefined, { signal: ending });
        continue;
      }
      const waitMs = due.length < states.length ? SCHEMA_RETRY_MS : undefined;
      const fetched = await fetchRecords(client, leader, due, { waitMs });
      const stateOf = ({ topic, partition }: Fetched): LedState =>
        states.find((state) => state.partition === partition && state.topic === topic)!;
      const refused = fetched.filter(({ errorCode }) => errorCode !== 0);
      for (const part of refused) if (part.errorCode === OFFSET_OUT_OF_RANGE) this.outOfRange.add(stateOf(part).source);
      if (refused[0]) throw createErrorFromCode(refused[0].errorCode);

      const bytes = fetched.reduce((sum, { records }) => sum + records.length, 0);
      if (bytes === 0) {
        this.context.backoff.clear();
        continue;
      }
      await client.call(leader, (broker) => requireSameTopics(broker, states));

      for (const part of fetched.filter(({ records }) => records.length > 0)) {
        const state = stateOf(part);
        // The partition has grown to its stored offset, so the next round can compare the fingerprint.
        if (!state.isVerified) return;
        state.stableOffset = part.stableOffset;
        await batcher.add(state, new RecordCursor(part, state.offset, this.mismatches), ending);
      }
      if (bytes < SMALL_FETCH_BYTES) await sleep(GATHER_MS);
    }
  }
}
