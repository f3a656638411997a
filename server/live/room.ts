import type { QueryScope } from '@/lib/access';
import { diff } from '@/lib/live-patch';
import type { Delta } from '@/lib/live-protocol';
import { currentClient } from '@/server/click-log/turns';
import { AppError, messageOf, NeedsClickLog, publicMessageOf } from '@/server/errors';
import { scaled } from '@/server/jobs/repeating';
import { TimeShare } from '@/server/jobs/time-share';
import type { Logger } from '@/server/logger';
import { getTotals } from '@/server/store/batch/batch-log';
import type { BatchChange } from '@/server/store/batch/batch-changes';
import type { Settings } from '@/server/settings';
import type { Store } from '@/server/store/store';
import { KeptSums } from '@/server/store/sums/kept-sums';
import { type LoadQueues, LoadScheduler } from './load-scheduler';
import type { View } from './view';

const RETRY_MS = 2000;
const LOG_PAUSE_MS = scaled(5000);
const SLOW_LOG_VIEW = new TimeShare(1 / 11, { maxRestMs: scaled(60_000) });

export interface Member {
  socketId: string;
  /** Whose turns at the click log this member uses. */
  client: string;
  /** False while the member needs a snapshot first, as it does after its connection was congested. */
  canReceiveDelta(): boolean;
  /** Sends the room's snapshot or failure, now or as soon as the connection can take it. */
  resync(): void;
}

export interface RoomContext {
  store: Store;
  log: Logger;
  settings: Settings;
  queues: LoadQueues;
  broadcast(socketIds: string[], delta: Delta): void;
}

/** One view with one set of params and one scope, loaded once for all its members. */
export class Room {
  readonly members = new Set<Member>();
  seq = 0;
  /** Undefined until the first load ends. */
  data: unknown;
  failure: AppError | undefined;

  private scheduler: LoadScheduler;
  private readonly keptSums = new KeptSums();
  /** Sequence numbers in the batch log: the commit that the data shows, and the latest that affects it. */
  private loadedSeq = -1;
  private wantedSeq = -1;
  private mustReload = false;
  private busy = false;
  private readonly closing = new AbortController();
  private needsLog = false;
  private loadTimer: NodeJS.Timeout | undefined;
  private clockTimer: NodeJS.Timeout | undefined;

  constructor(
    readonly channel: string,
    private readonly view: View,
    private readonly params: unknown,
    readonly scope: QueryScope,
    private readonly context: RoomContext,
  ) {
    this.scheduler = new LoadScheduler(context.queues, view.pauseMs ?? 0);
    this.reload();
    if (view.refreshMs) this.reloadOnInterval(view.refreshMs);
  }

  onBatchChange(change: BatchChange): void {
    if (this.view.affectedBy?.(this.params, change) === false) return;
    this.wantedSeq = change.seq;
    this.schedule();
  }

  reload(): void {
    this.mustReload = true;
    this.schedule();
  }

  fail(error: unknown): void {
    const failure =
      error instanceof AppError ? error : new AppError('internal_error', 'This failed; the server log has the cause.');
    const message = publicMessageOf(failure, this.context.settings);
    if (this.closing.signal.aborted || message === this.failure?.message) return;
    if (failure !== error) this.context.log.error({ err: error }, `The view ${this.view.name}: ${messageOf(error)}`);
    this.failure = new AppError(failure.code, message, failure.status);
    for (const member of this.members) member.resync();
  }

  close(): void {
    this.closing.abort();
    clearTimeout(this.loadTimer);
    clearTimeout(this.clockTimer);
  }

  private reloadOnInterval(periodMs: number): void {
    // A timer may fire a moment early, which would show the old minute for a whole period more.
    const waitMs = periodMs - (Date.now() % periodMs) + 5;
    this.clockTimer = setTimeout(() => {
      this.reload();
      this.reloadOnInterval(periodMs);
    }, waitMs);
  }

  private schedule(minWaitMs: number = 0): void {
    if (this.busy || this.closing.signal.aborted || !(this.mustReload || this.wantedSeq > this.loadedSeq)) return;
    this.busy = true;
    const waitMs = Math.max(minWaitMs, this.scheduler.waitMs);
    this.loadTimer = setTimeout(() => {
      const queue = this.needsLog ? this.context.queues.withLog : this.scheduler.queue;
      queue(() => this.load(), this.scope.advertiser);
    }, waitMs);
  }

  private async load(): Promise<void> {
    if (this.closing.signal.aborted) return;
    this.mustReload = false;
    try {
      const { seq, data } = await this.read();
      // A database that was restored from a backup has a lower sequence number than before.
      if (seq < this.loadedSeq) this.wantedSeq = seq;
      this.loadedSeq = seq;
      this.publish(data);
    } catch (error) {
      this.mustReload = true;
      if (error instanceof NeedsClickLog) {
        this.needsLog = true;
        this.scheduler = new LoadScheduler(this.context.queues, LOG_PAUSE_MS, SLOW_LOG_VIEW);
      } else this.fail(error);
    }
    this.busy = false;
    this.schedule(this.failure ? RETRY_MS : 0);
  }

  private async read(): Promise<{ seq: number; data: unknown }> {
    const { params, scope, context } = this;
    if (!this.needsLog) {
      return context.store.read(async (db) => {
        const startedAt = performance.now();
        const loaded = await this.keptSums.load(db, () => this.view.load(db, params, scope));
        this.scheduler.record(performance.now() - startedAt);
        return loaded;
      });
    }
    // The data may be newer than this `seq`, which at worst causes one more load.
    const { seq } = await context.store.read(getTotals);
    const startedAt = performance.now();
    try {
      // The member who has watched the longest pays for the query.
      const [member] = this.members;
      return {
        seq,
        data: await currentClient.run(member?.client ?? '', () =>
          this.view.loadWithLog!(params, this.closing.signal, scope),
        ),
      };
    } finally {
      this.scheduler.record(performance.now() - startedAt);
    }
  }

  private publish(data: unknown): void {
    const before = this.failure ? undefined : this.data;
    this.data = data;
    this.failure = undefined;
    if (before === undefined) {
      this.seq++;
      return this.members.forEach((member) => member.resync());
    }
    const patch = diff(before, data);
    if (patch === undefined) return;
    const socketIds = [...this.members].filter((member) => member.canReceiveDelta()).map((member) => member.socketId);
    this.context.broadcast(socketIds, { channel: this.channel, seq: ++this.seq, patch });
  }
}
