import type { Store } from '@/server/store/store';
import { BatchFailed, BatchSize } from './batch-size';
import { BatchWriter } from './batch-writer';
import type { Outcome, AnySubmission } from './submission';

/** Each adds a few parameters to the statement that stores receipts. */
const MAX_SUBMISSIONS = 500;

interface Waiting {
  submission: AnySubmission;
  resolve(outcome: Outcome): void;
  reject(error: unknown): void;
}

function linesOf({ clicks, rejections, impressions, conversions }: AnySubmission): number {
  return clicks.length + rejections.length + (impressions?.size ?? 0) + (conversions?.length ?? 0);
}

function comesAlone({ moves, hooks }: AnySubmission): boolean {
  return Boolean(moves ?? hooks);
}

/** The batch loop. Submissions are judged in the order given, and those that wait together share a transaction. */
export class Pipeline {
  private readonly writer: BatchWriter;
  private readonly queue: Waiting[] = [];
  private readonly size = new BatchSize();
  private running = false;
  private lines = 0;

  constructor(store: Store) {
    this.writer = new BatchWriter(store);
  }

  /** Lines that are waiting or being written. A source that cannot be paused refuses more when this is high. */
  get backlog(): number {
    return this.lines;
  }

  /** A source closes its batch at this many lines. It is `BATCH_LINES`, unless batches keep failing. */
  get batchLines(): number {
    return this.size.lines;
  }

  /**
   * Resolves once the submission is committed or refused. After StoreUnavailable it may or may not be stored: only its
   * moves or its receipt make a second try safe.
   */
  submit(submission: AnySubmission): Promise<Outcome> {
    const lines = linesOf(submission);
    this.lines += lines;
    const outcome = new Promise<Outcome>((resolve, reject) => this.queue.push({ submission, resolve, reject }));
    if (!this.running) void this.run();
    return outcome.finally(() => (this.lines -= lines));
  }

  /** For a command that is about to exit: folds the log, if this pipeline has added to it. */
  foldCommitted(): Promise<void> {
    return this.writer.foldCommitted();
  }

  private async run(): Promise<void> {
    this.running = true;
    while (this.queue.length > 0) {
      const group = this.queue.splice(0, this.nextGroupSize());
      const lines = group.reduce((sum, { submission }) => sum + linesOf(submission), 0);
      try {
        const outcomes = await this.writer.commit(group.map((waiting) => waiting.submission));
        this.size.committed(lines);
        outcomes.forEach((outcome, index) => outcome && group[index]!.resolve(outcome));
        this.queue.unshift(...group.filter((_, index) => !outcomes[index]));
      } catch (error) {
        const failure = error instanceof BatchFailed ? this.size.failed(error, lines) : error;
        for (const waiting of group) waiting.reject(failure);
      }
    }
    this.running = false;
  }

  private nextGroupSize(): number {
    const first = this.queue[0]!.submission;
    if (comesAlone(first)) return 1;
    const keys = new Set<string>();
    let lines = 0;
    let size = 0;
    for (const { submission } of this.queue.slice(0, MAX_SUBMISSIONS)) {
      const { source, receipt } = submission;
      lines += linesOf(submission);
      const fits =
        source === first.source &&
        !comesAlone(submission) &&
        lines <= this.batchLines &&
        !(receipt && keys.has(receipt.key));
      if (size > 0 && !fits) break;
      if (receipt) keys.add(receipt.key);
      size++;
    }
    return size;
  }
}
