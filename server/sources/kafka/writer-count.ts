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
