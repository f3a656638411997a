import { setTimeout as sleep } from 'node:timers/promises';
import type { KafkaProblem } from '@/lib/schemas/kafka';
import { StoreUnavailable } from '@/server/errors';
import type { Runtime } from '@/server/runtime';
import { explain } from './problems';

/** Fewer failures in a row than this are routine: a leader has moved, or a coordinator is loading. */
const ROUTINE_FAILURES = 3;
/** Failures further apart than this are not in a row. */
const STREAK_MS = 20_000;
const LONGEST_PAUSE_MS = 1000;
const THROTTLED: KafkaProblem = {
  code: 'throttled',
  message:
    'A Kafka quota is slowing AdPulse down; raise consumer_byte_rate or request_percentage for its user or client id.',
};
/** Longer than the watcher goes without looking. */
const THROTTLE_SHOWN_MS = 10_000;

/** The consumer's recent failures: how long to wait after one, and whether they amount to a problem. */
export class Backoff {
  private latest: KafkaProblem | undefined;
  private latestAt = -Infinity;
  private inARow = 0;
  private storeDownSince: number | undefined;
  private throttledUntil = -Infinity;
  private readonly logged = new Set<string>();

  constructor(private readonly runtime: Pick<Runtime, 'log' | 'settings'>) {}

  get problem(): KafkaProblem | null {
    return this.failure ?? (this.isThrottled ? THROTTLED : null);
  }

  private get isThrottled(): boolean {
    return performance.now() < this.throttledUntil + THROTTLE_SHOWN_MS;
  }

  private get failure(): KafkaProblem | null {
    return this.inARow > ROUTINE_FAILURES && performance.now() - this.latestAt < STREAK_MS ? this.latest! : null;
  }

  /** How long every try has failed for want of the database. */
  get storeDownMs(): number {
    return this.storeDownSince === undefined ? 0 : this.latestAt - this.storeDownSince;
  }

  /** Notes the failure, and resolves when it is time to try again. */
  async waitAfter(error: unknown, stop: AbortSignal): Promise<void> {
    if (performance.now() - this.latestAt > STREAK_MS) this.forget();
    const { message } = (this.latest = explain(error, this.runtime.settings));
    this.latestAt = performance.now();
    this.inARow++;
    this.storeDownSince = error instanceof StoreUnavailable ? (this.storeDownSince ?? this.latestAt) : undefined;
    if (!this.failure && !(error instanceof StoreUnavailable)) this.runtime.log.debug({ err: error }, message);
    else if (!this.logged.has(message)) {
      this.logged.add(message);
      this.runtime.log.warn(message);
    }
    await sleep(Math.min(50 * 2 ** this.inARow, LONGEST_PAUSE_MS), undefined, { signal: stop }).catch(() => {});
  }

  readonly noteThrottle = (ms: number): void => {
    if (!this.isThrottled) this.runtime.log.warn(THROTTLED.message);
    this.throttledUntil = Math.max(this.throttledUntil, performance.now() + ms);
  };

  /** Call when reading is seen to work. */
  clear(): void {
    if (this.logged.size > 0) this.runtime.log.info('Counting from Kafka has resumed.');
    this.forget();
  }

  private forget(): void {
    this.inARow = 0;
    this.storeDownSince = undefined;
    this.logged.clear();
  }
}
