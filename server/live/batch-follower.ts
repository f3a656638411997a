import { getBatchChange, type BatchChange } from '@/server/store/batch/batch-changes';
import type { Store } from '@/server/store/store';

/** The log is read often while other processes are writing, and rarely otherwise. */
const BUSY_POLL_MS = 50;
const IDLE_POLL_MS = 500;
const BUSY_FOR_MS = 3000;

export interface BatchListener {
  changed(change: BatchChange): void;
  failed(error: unknown): void;
  recovered(): void;
}

/** Reports every commit: this process's own at once, and those of other writers by polling the batch log. */
export class BatchFollower {
  private seq: number | null = null;
  private reading = false;
  private committed = false;
  private failing = false;
  private stopped = false;
  private otherWriterSeenAt = -Infinity;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly store: Store,
    private readonly listener: BatchListener,
  ) {
    store.events.on('commit', this.onCommit);
    void this.read();
  }

  stop(): void {
    this.stopped = true;
    this.store.events.off('commit', this.onCommit);
    clearTimeout(this.timer);
  }

  private readonly onCommit = (): void => {
    this.committed = true;
    if (!this.reading) void this.read();
  };

  private async read(): Promise<void> {
    clearTimeout(this.timer);
    const expectsChange = this.committed || this.seq === null;
    this.committed = false;
    this.reading = true;
    try {
      const change = await this.store.read((db) => getBatchChange(db, this.seq));
      if (this.stopped) return;
      if (this.failing) this.listener.recovered();
      this.failing = false;
      if (change) {
        if (!expectsChange && !this.committed) this.otherWriterSeenAt = performance.now();
        this.seq = change.seq;
        this.listener.changed(change);
      }
    } catch (error) {
      if (this.stopped) return;
      this.failing = true;
      this.listener.failed(error);
    }
    this.reading = false;
    const pollMs = performance.now() - this.otherWriterSeenAt < BUSY_FOR_MS ? BUSY_POLL_MS : IDLE_POLL_MS;
    this.timer = setTimeout(() => void this.read(), this.committed ? 0 : pollMs);
  }
}
