import { setTimeout as sleep } from 'node:timers/promises';
import PQueue from 'p-queue';

/** Keeps background work to a share of the time, by a rest after each piece that is in proportion to that piece. */
export class TimeShare {
  private restEndsAt = 0;

  /** With a share of 0.25, the rest is three times as long as the work, within the two limits. */
  constructor(
    private readonly share: number,
    private readonly limits: { minRestMs?: number; maxRestMs?: number } = {},
  ) {}

  restAfter(workMs: number): number {
    const { minRestMs = 0, maxRestMs = Infinity } = this.limits;
    return Math.max(minRestMs, Math.min(maxRestMs, workMs / this.share - workMs));
  }

  get isResting(): boolean {
    return performance.now() < this.restEndsAt;
  }

  /** Waits for the rest that earlier work has earned, and then does this work. Rejects when the signal aborts. */
  async run<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    if (this.isResting) await sleep(this.restEndsAt - performance.now(), undefined, { signal }).catch(() => {});
    signal?.throwIfAborted();
    const startedAt = performance.now();
    const result = await work();
    this.restEndsAt = performance.now() + this.restAfter(performance.now() - startedAt);
    return result;
  }
}

/** A queue for each name, which exists while it has work. */
export class OwnQueues {
  private readonly queues = new Map<string, PQueue>();

  constructor(private readonly concurrency: number) {}

  /** Add the work at once, because an empty queue is forgotten only after it has had some. */
  of(name: string): PQueue {
    const queue =
      this.queues.get(name) ??
      new PQueue({ concurrency: this.concurrency }).once('idle', () => this.queues.delete(name));
    this.queues.set(name, queue);
    return queue;
  }
}

/** The signal ends only the wait. The queue's own option would also hand the turn on while the work is still ending. */
export async function inTurn<T>(queue: PQueue, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  signal.throwIfAborted();
  const waiting = new AbortController();
  const withdraw = (): void => waiting.abort(signal.reason);
  signal.addEventListener('abort', withdraw);
  const start = (): Promise<T> => {
    signal.removeEventListener('abort', withdraw);
    return work();
  };
  return queue.add(start, { signal: waiting.signal });
}
