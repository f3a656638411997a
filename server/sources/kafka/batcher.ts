import { setImmediate as yieldTurn } from 'node:timers/promises';
import { ClickColumns } from '@/server/pipeline/click-columns';
import type { Pipeline } from '@/server/pipeline/pipeline';
import { BATCH_LINES, type TransactionHooks } from '@/server/pipeline/submission';
import { type KafkaMove, type KafkaPosition, kafkaOrigin, toPositionMoves } from '@/server/store/kafka/offsets';
import { type NewWarning, saveWarnings } from '@/server/store/kafka/warnings';
import type { RecordCursor } from './client/record-cursor';
import type { TopicPartition } from './client/topics';
import { FastMessageParser } from './fast-message-parser';
import { type BatchReadings, countUnderstood, emptyReadings, type MessageReader } from './message-reader';
import { digestOf, type FingerprintTracker } from './positions/fingerprint';
import { addRecordHash } from './rejections/record-hashes';
import { BatchWarnings } from './warning-log';

/** Long messages close a batch before BATCH_LINES does. */
export const BATCH_BYTES = 24 << 20;
/** A batch closes once the one before has committed. Each commit has a fixed cost, so they are at least this far apart. */
const BATCH_MS = 50;
/** A large batch shares more rows, so while a partition has this many records waiting, a batch fills for `FILL_MS`. */
const WAITING_RECORDS = 10_000;
const FILL_MS = 2000;
/** Parsing yields to the event loop this often, so that the commit in progress is not kept waiting between its statements. */
const RECORDS_PER_TURN = 1000;
/** How soon a partition whose next record needs a schema that the registry has not given is fetched again. */
export const SCHEMA_RETRY_MS = 1000;

/** A partition that is being read. */
export interface PartitionState extends TopicPartition {
  source: string;
  reader: MessageReader;
  /** The next offset to fetch. */
  offset: number;
  /** Where the partition ended at the last fetch. */
  stableOffset?: number;
  /** What the database holds. */
  stored: KafkaPosition;
  fingerprints: FingerprintTracker;
  /** It is not fetched before this time, by `performance.now()`. */
  waitsUntil?: number;
}

export interface BatcherEvents {
  /** Called as a batch's commit begins. `fullness` is 1 for a batch that can take no more. */
  closed?(fullness: number): void;
  committed(state: PartitionState): void;
  /** Called with the warnings of each committed batch. */
  warned?(warnings: NewWarning[]): void;
  /** Nothing more is committed after this. */
  failed(error: unknown): void;
}

/** Another instance has moved a partition's offset. Nothing was stored. */
export class StalePosition extends Error {}

/** Gathers the records of all partitions into one batch, which fills while the batch before it is being committed. */
export class Batcher {
  private readings = emptyReadings(new ClickColumns());
  private warnings = new BatchWarnings();
  private fastParser = new FastMessageParser(this.readings.clicks);
  private bytes = 0;
  private readonly moved = new Set<PartitionState>();
  /** Reading failed part of the way, so the batch holds more than its offsets say and must not be stored. */
  private incomplete = false;
  /** Set once the batch has a record. The times are by `performance.now()`. */
  private schedule: { openedAt: number; closesAt: number; timer: NodeJS.Timeout } | undefined;
  private closedAt = -Infinity;
  private committing: Promise<void> = Promise.resolve();
  private closing: Promise<void> | undefined;

  constructor(
    private readonly pipeline: Pick<Pipeline, 'submit' | 'batchLines'>,
    private readonly events: BatcherEvents,
    /** False when another batcher keeps the database busy meanwhile. A second full batch would then only cost memory. */
    private readonly fillsAhead: boolean = true,
  ) {}

  /**
   * Takes the cursor's records, up to the first whose schema cannot be had. It waits while the batch is full, which is
   * what pauses fetching.
   */
  async add(state: PartitionState, cursor: RecordCursor, stop: AbortSignal): Promise<void> {
    for (; !stop.aborted; await yieldTurn()) {
      while (this.isFull) {
        this.readings.clicks.sortUsers();
        await (this.fillsAhead ? this.close() : this.finish());
      }
      const next = this.readSome(state, cursor);
      if (next === 'end') return;
      if (next === 'more') continue;
      if (!(await state.reader.tryToLoadSchema(cursor.value))) {
        state.waitsUntil = performance.now() + SCHEMA_RETRY_MS;
        return;
      }
      cursor = cursor.restartedAt(state.offset);
    }
  }

  /** Commits what has been taken. */
  async finish(): Promise<void> {
    await this.close();
    await this.committing;
  }

  private get lines(): number {
    return countUnderstood(this.readings) + this.readings.rejections.length;
  }

  private get isFull(): boolean {
    return this.lines >= this.pipeline.batchLines || this.bytes >= BATCH_BYTES;
  }

  /** The records and the offset after them enter the batch together, with no await between. */
  private readSome(state: PartitionState, cursor: RecordCursor): 'more' | 'end' | 'needs_schema' {
    const { clicks } = this.readings;
    const firstClick = clicks.length;
    const firstConversion = this.readings.conversions?.length ?? 0;
    let more = true;
    let needsSchema = false;
    let taken = 0;
    clicks.setOrigin(kafkaOrigin(state.topic));
    try {
      for (; taken < RECORDS_PER_TURN && !this.isFull && (more = cursor.next()); taken++) {
        needsSchema = !this.readOne(state, cursor);
        if (needsSchema) break;
      }
    } catch (error) {
      this.incomplete = true;
      throw error;
    }
    this.warnings.add(state.topic, state.reader.takeWarnings());
    const reached = needsSchema ? cursor.offset : cursor.position;
    if (reached > state.offset) {
      const run = { cursor, from: state.offset, to: reached, count: taken };
      const times =
        state.reader.holds === 'conversions'
          ? Float64Array.from(this.readings.conversions?.slice(firstConversion) ?? [], ({ time }) => time)
          : clicks.time.subarray(firstClick, clicks.length);
      state.fingerprints.add(run, times);
      state.offset = reached;
      this.moved.add(state);
      this.scheduleClosing();
    }
    return needsSchema ? 'needs_schema' : more ? 'more' : 'end';
  }

  private scheduleClosing(): void {
    const now = performance.now();
    const openedAt = this.schedule?.openedAt ?? now;
    const isBehind = [...this.moved].some(({ offset, stableOffset = 0 }) => stableOffset - offset >= WAITING_RECORDS);
    const closesAt = isBehind ? openedAt + FILL_MS : this.closedAt + BATCH_MS;
    if (closesAt === this.schedule?.closesAt) return;
    clearTimeout(this.schedule?.timer);
    const timer = setTimeout(() => void this.close().catch(this.events.failed), Math.max(0, closesAt - now));
    this.schedule = { openedAt, closesAt, timer };
  }

  /** False, with nothing added, when the record's schema must be loaded first. */
  private readOne({ source, reader }: PartitionState, cursor: RecordCursor): boolean {
    const { bytes, start, end, offset, position, failure } = cursor;
    const { rejections } = this.readings;
    if (failure) {
      const { reason, message: detail } = failure;
      const isConversion = reader.holds === 'conversions';
      rejections.push({
        source,
        position: `offsets ${offset} to ${position - 1}`,
        text: '',
        reason,
        detail,
        isConversion,
      });
      return true;
    }
    this.bytes += end - start;
    if (reader.readsPlainLayouts && this.fastParser.take(bytes, start, end)) return true;
    const { value } = cursor;
    if (reader.needsSchema(value)) return false;
    const firstRejection = rejections.length;
    const understood = countUnderstood(this.readings);
    reader.read(value, this.readings, source, offset);
    if (rejections.length > firstRejection) {
      addRecordHash(rejections.slice(firstRejection), digestOf(cursor), countUnderstood(this.readings) > understood);
    }
    return true;
  }

  /** Resolves when the commit before has ended and this batch's has begun. */
  private close(): Promise<void> {
    return (this.closing ??= this.committing.then(() => {
      if (this.moved.size > 0 && !this.incomplete) {
        this.committing = this.commit(this.readings, this.warnings, [...this.moved]);
        this.committing.catch(this.events.failed);
        this.events.closed?.(Math.max(this.lines / BATCH_LINES, this.bytes / BATCH_BYTES));
      }
      clearTimeout(this.schedule?.timer);
      this.closedAt = performance.now();
      this.schedule = this.closing = undefined;
      this.readings = emptyReadings(new ClickColumns());
      this.warnings = new BatchWarnings();
      this.fastParser = new FastMessageParser(this.readings.clicks);
      this.bytes = 0;
      this.moved.clear();
    }));
  }

  private async commit(
    readings: BatchReadings<ClickColumns>,
    warnings: BatchWarnings,
    states: PartitionState[],
  ): Promise<void> {
    const moves = states.map(({ source, stored, offset, fingerprints }): KafkaMove => {
      return { source, from: stored, to: { offset, topicId: stored.topicId, fingerprint: fingerprints.take(offset) } };
    });
    const hooks: TransactionHooks = { finish: (db, { notes }) => saveWarnings(db, warnings.list(notes)) };
    const outcome = await this.pipeline.submit({
      source: 'kafka',
      ...readings,
      moves: moves.flatMap(toPositionMoves),
      hooks,
    });
    if (outcome.status === 'stale') throw new StalePosition(`Another instance has read ${outcome.sources.join(', ')}`);
    if (outcome.status === 'committed') this.events.warned?.(warnings.list(outcome.notes));
    for (const [index, state] of states.entries()) {
      state.stored = moves[index]!.to;
      this.events.committed(state);
    }
  }
}
