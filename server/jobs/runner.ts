import { randomUUID } from 'node:crypto';
import PQueue from 'p-queue';
import { AppError, messageOf, StoreUnavailable } from '@/server/errors';
import type { Runtime } from '@/server/runtime';
import { endLease, listLeased, takeLease } from '@/server/store/jobs/leases';
import type { Session } from '@/server/store/session';
import { Job, type JobKind } from './job';
import { type Repeating, repeating } from './repeating';

/** How often a server looks for jobs that other processes have queued or left unfinished. */
const LOOK_MS = 2000;
/** How often a running job renews its lease, which is also when it learns of a cancel on another instance. */
const RENEW_MS = 1000;

/** Runs the jobs of one kind. Any number of processes may have a runner, and a lease gives each job to one of them. */
export class JobRunner {
  private readonly queue: PQueue;
  /** The jobs that wait or run in this process, by id. */
  private readonly turns = new Map<string, { job: Job; ran: Promise<boolean> }>();
  private readonly holder = randomUUID();
  private readonly looking: Repeating;
  protected isStopped = false;

  constructor(
    protected readonly runtime: Runtime,
    private readonly kind: JobKind,
  ) {
    this.queue = new PQueue({ concurrency: kind.atOnce ?? 1 });
    this.looking = repeating(runtime, kind.lookMs ?? LOOK_MS, () => this.run());
  }

  /** With `stop`, this makes the runner a feature of the server. */
  start(): void {
    this.looking.start();
  }

  /** Stops the running jobs where they are, and lets another process go on with them at once. */
  async stop(): Promise<void> {
    this.isStopped = true;
    for (const { job } of this.turns.values()) job.abort();
    await Promise.all([this.looking.stop(), this.queue.onIdle()]);
  }

  /** Resolves when no job is due but those that other processes hold. */
  async run(): Promise<void> {
    for (let hasRun = true; hasRun && !this.isStopped;) {
      const free = await this.runtime.store.read(async (db) => {
        const due = await this.kind.findDue(db);
        const leased = due.length > 0 ? await listLeased(db, this.kind.name) : [];
        return due.filter((id) => this.turns.has(id) || !leased.includes(id));
      });
      hasRun = (await Promise.all(free.map((id) => this.enqueue(id)))).includes(true);
    }
  }

  /** Starts on a job that was just queued, without waiting for the next look. That look reports any failure. */
  wake(): void {
    this.run().catch(() => {});
  }

  /** Stops a job on whichever instance runs it. `end` records the cancel, so that the job is no longer due. */
  async cancel(id: string, end: (db: Session) => Promise<unknown>): Promise<void> {
    await this.runtime.store.write(async (db) => {
      await endLease(db, this.kind.name, id);
      await end(db);
    });
    this.turns.get(id)?.job.abort();
  }

  private enqueue(id: string): Promise<boolean> {
    if (!this.turns.has(id)) {
      const job = new Job(this.runtime.store, { kind: this.kind.name, id, holder: this.holder });
      this.turns.set(id, { job, ran: this.queue.add(() => this.takeTurn(job)).finally(() => this.turns.delete(id)) });
    }
    return this.turns.get(id)!.ran;
  }

  /** Resolves to false if another process has the job or has ended it. */
  private async takeTurn(job: Job): Promise<boolean> {
    const { kind, runtime } = this;
    const { store } = runtime;
    if (this.isStopped || !(await store.write((db) => takeLease(db, job.lease)))) return false;
    const renewing = repeating(runtime, RENEW_MS, () => this.renew(job));
    renewing.start();
    try {
      const isDue = (await store.read((db) => kind.findDue(db))).includes(job.id);
      if (isDue) await this.work(job);
      return isDue;
    } finally {
      await renewing.stop();
      // If the database is down, the lease runs out by itself.
      await store.write((db) => endLease(db, kind.name, job.id, this.holder)).catch(() => {});
    }
  }

  private async work(job: Job): Promise<void> {
    const { kind } = this;
    try {
      job.signal.throwIfAborted();
      await kind.run(job);
    } catch (error) {
      if (job.signal.aborted) return;
      // An outage does not fail the job. Its next turn goes on from what was committed.
      if (error instanceof StoreUnavailable || !kind.fail) throw error;
      const fields = error instanceof AppError ? {} : { err: error };
      this.runtime.log.warn(fields, `The job "${kind.name} ${job.id}" failed: ${messageOf(error)}`);
      await kind.fail(job, error);
    }
  }

  private async renew(job: Job): Promise<void> {
    try {
      await job.write(async (db) => job.progress !== undefined && this.kind.saveProgress?.(db, job.id, job.progress));
    } catch (error) {
      if (!job.signal.aborted) throw error;
    }
  }
}
