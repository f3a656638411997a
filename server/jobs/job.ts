import { AppError } from '@/server/errors';
import { type Lease, renewLease } from '@/server/store/jobs/leases';
import type { Session } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import { TimeShare } from './time-share';

/** One kind of background work. Its jobs wait in the feature's own table, and a `JobRunner` does the rest. */
export interface JobKind {
  name: string;
  /** How many of its jobs one process runs side by side. The default is 1. */
  atOnce?: number;
  /** How often a server looks for its jobs, if every two seconds would be a waste. */
  lookMs?: number;
  /** The ids of the jobs that have work left, in the order to run them. Those that are running may be included. */
  findDue(db: Session): Promise<string[]>;
  /** Goes on from what the store holds, since an earlier process may have died at any point. It must end the job. */
  run(job: Job): Promise<void>;
  /** Records why `run` failed, so that the job is no longer due. Without it the job is tried again later. */
  fail?(job: Job, error: unknown): Promise<void>;
  /** Stores what the job last reported. It is called about once a second. */
  saveProgress?(db: Session, id: string, share: number): Promise<void>;
}

/** One process's turn at a job. */
export class Job {
  readonly id: string;
  /** Aborts when the process stops, the job is cancelled, or another process has taken it over. */
  readonly signal: AbortSignal;
  progress: number | undefined;
  private readonly ending = new AbortController();
  /**
   * The rest lets waiting batches have the database. It has an upper limit because a step is slow mostly when the machine
   * is busy or the step has waited for a lock, and then the others have had their turn already.
   */
  private readonly timeShare = new TimeShare(2 / 3, { minRestMs: 15, maxRestMs: 125 });

  constructor(
    private readonly store: Store,
    readonly lease: Lease,
  ) {
    this.id = lease.id;
    this.signal = this.ending.signal;
  }

  abort(): void {
    this.ending.abort(new AppError('stopped', 'The job was stopped.'));
  }

  /** Notes the share of the work that is done. Throws if the job must stop. */
  report(share: number): void {
    this.signal.throwIfAborted();
    this.progress = share;
  }

  /** Call it in every transaction that writes for the job. It throws if the lease is lost, and holds it otherwise. */
  async renew(db: Session): Promise<void> {
    if (await renewLease(db, this.lease)) return;
    this.abort();
    throw this.signal.reason;
  }

  /** A transaction that commits only if this process still has the job. */
  write<T>(work: (db: Session) => Promise<T>): Promise<T> {
    return this.store.write(async (db) => {
      await this.renew(db);
      return work(db);
    });
  }

  /** Runs one of many pieces of work that batches have to wait for, within the job's share of the time. */
  step<T>(work: () => Promise<T>): Promise<T> {
    return this.timeShare.run(work, this.signal);
  }
}
