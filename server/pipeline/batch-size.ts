// A batch can fail because of its size: it may outlast one of the database's time limits, or pass a cluster's limit on
// one transaction. Trying it again unchanged would fail for ever.
import { StoreUnavailable } from '@/server/errors';
import { BATCH_LINES } from './submission';

/** A batch this small does not fail because of its size. */
const FEWEST_LINES = 100;
const COMMITS_BEFORE_DOUBLING = 10;

/** The database began a batch and did not store it. Another try, perhaps with fewer lines, may work at once. */
export class BatchFailed extends StoreUnavailable {}

/** How many lines a source may put in its next batch. */
export class BatchSize {
  lines = BATCH_LINES;
  /** The size of the last batch that failed, until one of about that size has gone through. */
  private failedLines = 0;
  private commits = 0;

  committed(lines: number): void {
    if (2 * lines > this.failedLines) this.failedLines = 0;
    if (++this.commits % COMMITS_BEFORE_DOUBLING === 0) this.lines = Math.min(2 * this.lines, BATCH_LINES);
  }

  /** Returns the error to report. One failure may be a lost connection, so only the next ones halve the size. */
  failed(error: BatchFailed, lines: number): StoreUnavailable {
    const half = Math.ceil(Math.min(lines, this.lines) / 2);
    if (half < FEWEST_LINES) return new StoreUnavailable(error.message, error.cause);
    const isRepeated = this.failedLines > 0;
    this.failedLines = lines;
    this.commits = 0;
    if (!isRepeated) return error;
    this.lines = half;
    return new BatchFailed(`${error.message} Batches keep failing, so they are cut to ${half} lines.`, error.cause);
  }
}
