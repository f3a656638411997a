import { setTimeout as sleep } from 'node:timers/promises';

/** Runs tasks in turn, a few at a time, and rests after each so that the pipeline gets the database too. */
export class Lane {
  private readonly waiting: (() => Promise<void>)[] = [];
  private running = 0;

  /** `restShare`: the rest after a task, as a share of the time that it took. */
  constructor(
    private readonly width: number,
    private readonly restShare: number,
  ) {}

  /** The task must not reject. */
  add(task: () => Promise<void>): void {
    this.waiting.push(task);
    if (this.running < this.width) void this.work();
  }

  private async work(): Promise<void> {
    this.running++;
    for (let task = this.waiting.shift(); task; task = this.waiting.shift()) {
      const startedAt = performance.now();
      await task();
      await sleep(Math.min((performance.now() - startedAt) * this.restShare, 1000), undefined, { ref: false });
    }
    this.running--;
  }
}
