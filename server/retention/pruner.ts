import { isDeepStrictEqual } from 'node:util';
import { DAY_MS, formatDay, HOUR_MS, MINUTE_MS } from '@/lib/days';
import { AppError } from '@/server/errors';
import { TimeShare } from '@/server/jobs/time-share';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import type { Runtime } from '@/server/runtime';
import { getTotals } from '@/server/store/batch/batch-log';
import { findExpiredLogDays, pruneFoldedRows, pruneLogDay } from '@/server/store/click-log/prune-rows';
import { deleteSomeChunks, findUnneededChunks } from '@/server/store/corrections/chunks';
import { keepAllOwedCosts, keepOwedCosts } from '@/server/store/costs/owed-costs';
import {
  type Expiry,
  findExpiredDays,
  hasDayExpired,
  markDayPruned,
  pruneDayStep,
} from '@/server/store/retention/day-details';
import { getOldestLastClick, saveOldestLastClick, sweepLastClicks } from '@/server/store/retention/last-clicks';
import { findLongestRetention } from '@/server/store/retention/limits';
import {
  deleteAlerts,
  deleteBatches,
  deleteReceipts,
  deleteRejections,
  deleteTicks,
  findSurplusRejection,
} from '@/server/store/retention/logs';
import type { Session } from '@/server/store/session';
import { deleteEndedTasks } from '@/server/store/shop/tasks';
import { deleteExpiredCases } from '@/server/store/suspects/erase-cases';
import { type Retention, retentionOf } from './clock';
import { mayBeDisputed } from './priced-days';

const STEP_ROWS = 10_000;
/** A chunk holds thousands of a correction's clicks. */
const STEP_CHUNKS = 200;
/** A task's results may be thousands of rows. */
const STEP_SHOP_TASKS = 5;
const STEP_CASES = 20;

const TICKS_KEPT_MS = 5 * MINUTE_MS;
const RECEIPTS_KEPT_MS = 7 * DAY_MS;
const ALERTS_KEPT_MS = 90 * DAY_MS;

type Limits = Omit<Expiry, 'detail'>;

/** One run of the pruner. */
interface Run {
  /** The longest retention of any server, when the run began. */
  kept: Retention;
  now: number;
  signal?: AbortSignal;
}

/** Deletes what is past its retention, a short transaction at a time. Any number of instances may do so at once. */
export class Pruner {
  /** `totals.rejected` when the rejections were last trimmed. */
  private trimmedAt = 0;
  private readonly timeShare = new TimeShare(1 / 3);

  constructor(
    private readonly runtime: Runtime,
    private readonly stepRows: number = STEP_ROWS,
  ) {}

  /**
   * Resolves when nothing is left to prune. An abort rejects it after the step in progress. `now` is the retention clock's
   * time. The 10-second buckets bill nothing and would pile up while that clock is behind, so they go by `realTime`.
   */
  async prune(now: number, signal?: AbortSignal, realTime: number = now): Promise<void> {
    const { settings, store, log } = this.runtime;
    const kept = await store.read((db) => findLongestRetention(db, retentionOf(settings)));
    const run = { kept, now, signal };
    const countersBefore = now - kept.RETENTION_COUNTER_DAYS * DAY_MS;
    const minutesBefore = now - kept.RETENTION_MINUTE_DAYS * DAY_MS;
    const clicksBefore = now - kept.RETENTION_CLICK_DAYS * DAY_MS;
    const logs = [
      [deleteTicks, realTime - TICKS_KEPT_MS],
      [deleteBatches, now - kept.RETENTION_BATCH_HOURS * HOUR_MS],
      [deleteReceipts, now - RECEIPTS_KEPT_MS],
      [deleteAlerts, now - ALERTS_KEPT_MS],
    ] as const;
    const expiry = (writtenBefore: number): Limits => this.expiryAt(writtenBefore, now);

    // A later fold would add rows to a day that has just been pruned.
    await new FoldRunner(store).fold();
    for (const [remove, before] of logs) await this.drain((db, limit) => remove(db, before, limit), run);
    await this.trimRejections(run);
    await this.pruneDays({ detail: 'counters', ...expiry(countersBefore) }, run);
    await this.pruneDays({ detail: 'minutes', ...expiry(minutesBefore) }, run);
    await this.sweepLastClicks(countersBefore, now, run);
    await this.pruneClickLog(expiry(clicksBefore), run);
    await this.drain((db, limit) => deleteExpiredCases(db, clicksBefore, limit), run, STEP_CASES);
    for (const chunks of await store.read(findUnneededChunks))
      await this.drain((db, limit) => deleteSomeChunks(db, chunks, limit), run, STEP_CHUNKS);
    if (settings.RETENTION_SHOP_TASK_DAYS === undefined) return;
    const days = kept.RETENTION_SHOP_TASK_DAYS;
    const tasks = await this.drain(
      (db, limit) => deleteEndedTasks(db, now - days * DAY_MS, limit),
      run,
      STEP_SHOP_TASKS,
    );
    if (tasks > 0) log.info({ tasks }, `Pruned the shop tasks that ended over ${days} days ago`);
  }

  private async trimRejections(run: Run): Promise<void> {
    const { store } = this.runtime;
    const { rejected } = await store.read(getTotals);
    if (rejected === this.trimmedAt || rejected <= run.kept.RETENTION_REJECTIONS) return;
    const surplus = await store.read((db) => findSurplusRejection(db, run.kept.RETENTION_REJECTIONS));
    if (surplus !== undefined) await this.drain((db, limit) => deleteRejections(db, surplus, limit), run);
    this.trimmedAt = rejected;
  }

  private async pruneDays(usual: Expiry, run: Run): Promise<void> {
    const { log, store } = this.runtime;
    const pricedDays = usual.detail === 'counters' ? run.kept.PRICED_COUNTER_DAYS : 0;
    for (const { day, marked } of await store.read((db) => findExpiredDays(db, usual))) {
      run.signal?.throwIfAborted();
      const expiry = { ...usual, ...(await this.expiryOf(day, usual, pricedDays, run)) };
      // A day that stays is found again every minute, and must not cost a commit each time.
      if (!(await store.read((db) => hasDayExpired(db, day, expiry)))) continue;
      if (expiry.detail === 'counters' && !(await keepOwedCosts(store, day))) continue;
      if (!marked) await store.change((db) => markDayPruned(db, day, expiry));
      const rows = await this.drain((db, limit) => pruneDayStep(db, day, expiry, limit), run);
      if (rows > 0) log.info({ rows }, `Pruned the ${expiry.detail} of ${formatDay(day)}`);
    }
  }

  /** A day cannot have been written before it began, whatever a writer with a slow clock has recorded. */
  private expiryAt(writtenBefore: number, now: number): Limits {
    const { calendar } = this.runtime.store;
    return { writtenBefore, firstKeptDay: Math.min(calendar.dayOf(now), calendar.dayOf(writtenBefore) + 1) };
  }

  /** The usual limits, or the longer ones while the day's bill may be disputed. */
  private async expiryOf(day: number, usual: Limits, pricedDays: number, { now }: Run): Promise<Limits> {
    const priced = this.expiryAt(now - pricedDays * DAY_MS, now);
    if (priced.writtenBefore >= usual.writtenBefore) return usual;
    return (await this.runtime.store.read((db) => mayBeDisputed(db, day, now))) ? priced : usual;
  }

  private async pruneClickLog(usual: Limits, run: Run): Promise<void> {
    const { log, store } = this.runtime;
    if (run.kept.RETENTION_CLICK_DAYS === 0) {
      if (await keepAllOwedCosts(store)) await this.drain(pruneFoldedRows, run, 1);
      return;
    }
    for (const day of await store.read((db) => findExpiredLogDays(db, usual.writtenBefore, usual.firstKeptDay))) {
      const { writtenBefore, firstKeptDay } = await this.expiryOf(day, usual, run.kept.PRICED_CLICK_DAYS, run);
      if (day >= firstKeptDay) continue;
      const isDue = async (db: Session): Promise<boolean> =>
        (await findExpiredLogDays(db, writtenBefore, day + 1, day)).length > 0;
      if (!(await store.read(isDue)) || !(await keepOwedCosts(store, day))) continue;
      const rows = await this.drain((db) => pruneLogDay(db, day, writtenBefore), run, 1);
      if (rows > 0) log.info({ rows }, `Pruned the clicks of ${formatDay(day)}`);
    }
  }

  /** Waits until the oldest row is a day overdue, so that the table is read at most once a day. */
  private async sweepLastClicks(before: number, now: number, run: Run): Promise<void> {
    const { store } = this.runtime;
    if ((await store.read(getOldestLastClick)) >= before - DAY_MS) return;
    let oldestAt = now;
    let afterUser: string | null = null;
    do {
      const step = await this.step((db) => sweepLastClicks(db, afterUser, before, this.stepRows), run);
      oldestAt = Math.min(oldestAt, step.oldestAt ?? now);
      afterUser = step.lastUser;
    } while (afterUser !== null);
    await store.write((db) => saveOldestLastClick(db, oldestAt));
  }

  /** Repeats a step until it deletes fewer rows than `fullStep`. Resolves to the rows deleted. */
  private async drain(
    step: (db: Session, limit: number) => Promise<number>,
    run: Run,
    limit: number = this.stepRows,
  ): Promise<number> {
    for (let total = 0; ;) {
      const deleted = await this.step((db) => step(db, limit), run);
      total += deleted;
      if (deleted < limit) return total;
    }
  }

  private step<T>(work: (db: Session) => Promise<T>, { kept, signal }: Run): Promise<T> {
    const checked = async (db: Session): Promise<T> => {
      if (isDeepStrictEqual(await findLongestRetention(db, kept), kept)) return work(db);
      throw new AppError(
        'stopped',
        'Pruning will start over, because a server that keeps data for longer has started.',
      );
    };
    return this.timeShare.run(() => this.runtime.store.write(checked), signal);
  }
}
