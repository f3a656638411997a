import { setTimeout as sleep } from 'node:timers/promises';
import { DAY_MS, formatDay, HOUR_MS, MINUTE_MS } from '@/lib/days';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import type { Runtime } from '@/server/runtime';
import { getTotals } from '@/server/store/batch/log';
import { findExpiredLogDays, pruneFoldedRows, pruneLogDay } from '@/server/store/click-log/prune-rows';
import { deleteSomeChunks, findUnneededChunks } from '@/server/store/corrections/prune-chunks';
import { type Expiry, findExpiredDays, markDayPruned, pruneDayStep } from '@/server/store/retention/day-details';
import { getOldestLastClick, saveOldestLastClick, sweepLastClicks } from '@/server/store/retention/last-clicks';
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

const STEP_ROWS = 10_000;
/** A chunk holds thousands of a correction's clicks. */
const STEP_CHUNKS = 200;
/** A task's results may be thousands of rows. */
const STEP_SHOP_TASKS = 5;
const STEP_CASES = 20;
/** After a step, batches have the database for this many times as long as the step took. */
const PAUSE_FACTOR = 2;

const TICKS_KEPT_MS = 5 * MINUTE_MS;
const RECEIPTS_KEPT_MS = 7 * DAY_MS;
const ALERTS_KEPT_MS = 90 * DAY_MS;

/** Deletes what is past its retention, a short transaction at a time. Any number of instances may do so at once. */
export class Pruner {
  /** `totals.rejected` when the rejections were last trimmed. */
  private trimmedAt = 0;

  constructor(
    private readonly runtime: Runtime,
    private readonly stepRows: number = STEP_ROWS,
  ) {}

  /** Resolves when nothing is left to prune. An abort rejects it after the step in progress. */
  async prune(now: number, signal?: AbortSignal): Promise<void> {
    const { settings, store } = this.runtime;
    const today = store.calendar.dayOf(now);
    const countersBefore = now - settings.RETENTION_COUNTER_DAYS * DAY_MS;
    const minutesBefore = now - settings.RETENTION_MINUTE_DAYS * DAY_MS;
    const clicksBefore = now - settings.RETENTION_CLICK_DAYS * DAY_MS;
    const logs = [
      [deleteTicks, TICKS_KEPT_MS],
      [deleteBatches, settings.RETENTION_BATCH_HOURS * HOUR_MS],
      [deleteReceipts, RECEIPTS_KEPT_MS],
      [deleteAlerts, ALERTS_KEPT_MS],
    ] as const;

    // A later fold would add rows to a day that has just been pruned.
    await new FoldRunner(store).fold();
    for (const [remove, keptMs] of logs) await this.drain((db, limit) => remove(db, now - keptMs, limit), signal);
    await this.trimRejections(signal);
    await this.pruneDays({ detail: 'counters', writtenBefore: countersBefore, today }, signal);
    await this.pruneDays({ detail: 'minutes', writtenBefore: minutesBefore, today }, signal);
    await this.sweepLastClicks(countersBefore, now, signal);
    await this.pruneClickLog(clicksBefore, today, signal);
    await this.drain((db, limit) => deleteExpiredCases(db, clicksBefore, limit), signal, STEP_CASES);
    for (const chunks of await store.read(findUnneededChunks))
      await this.drain((db, limit) => deleteSomeChunks(db, chunks, limit), signal, STEP_CHUNKS);
    await this.pruneShopTasks(now, signal);
  }

  private async pruneShopTasks(now: number, signal?: AbortSignal): Promise<void> {
    const days = this.runtime.settings.RETENTION_SHOP_TASK_DAYS;
    if (days === undefined) return;
    const before = now - days * DAY_MS;
    const tasks = await this.drain((db, limit) => deleteEndedTasks(db, before, limit), signal, STEP_SHOP_TASKS);
    if (tasks > 0) this.runtime.log.info({ tasks }, `Pruned the shop tasks that ended over ${days} days ago`);
  }

  private async trimRejections(signal?: AbortSignal): Promise<void> {
    const { settings, store } = this.runtime;
    const { rejected } = await store.read(getTotals);
    if (rejected === this.trimmedAt || rejected <= settings.RETENTION_REJECTIONS) return;
    const surplus = await store.read((db) => findSurplusRejection(db, settings.RETENTION_REJECTIONS));
    if (surplus !== undefined) await this.drain((db, limit) => deleteRejections(db, surplus, limit), signal);
    this.trimmedAt = rejected;
  }

  private async pruneDays(expiry: Expiry, signal?: AbortSignal): Promise<void> {
    const { log, store } = this.runtime;
    for (const { day, marked } of await store.read((db) => findExpiredDays(db, expiry))) {
      signal?.throwIfAborted();
      if (!marked) await store.change((db) => markDayPruned(db, day, expiry));
      const rows = await this.drain((db, limit) => pruneDayStep(db, day, expiry, limit), signal);
      if (rows > 0) log.info({ rows }, `Pruned the ${expiry.detail} of ${formatDay(day)}`);
    }
  }

  private async pruneClickLog(before: number, today: number, signal?: AbortSignal): Promise<void> {
    const { log, store } = this.runtime;
    if (!store.keepsClicks) return void (await this.drain(pruneFoldedRows, signal, 1));
    for (const day of await store.read((db) => findExpiredLogDays(db, before, today))) {
      const rows = await this.drain((db) => pruneLogDay(db, day, before), signal, 1);
      if (rows > 0) log.info({ rows }, `Pruned the clicks of ${formatDay(day)}`);
    }
  }

  /** Waits until the oldest row is a day overdue, so that the table is read at most once a day. */
  private async sweepLastClicks(before: number, now: number, signal?: AbortSignal): Promise<void> {
    const { store } = this.runtime;
    if ((await store.read(getOldestLastClick)) >= before - DAY_MS) return;
    let oldestAt = now;
    let afterUser: string | null = null;
    do {
      const startedAt = performance.now();
      const step = await store.write((db) => sweepLastClicks(db, afterUser, before, this.stepRows));
      oldestAt = Math.min(oldestAt, step.oldestAt ?? now);
      afterUser = step.lastUser;
      await pauseAfter(startedAt, signal);
    } while (afterUser !== null);
    await store.write((db) => saveOldestLastClick(db, oldestAt));
  }

  /** Repeats a step until it deletes fewer rows than `fullStep`. Resolves to the rows deleted. */
  private async drain(
    step: (db: Session, limit: number) => Promise<number>,
    signal?: AbortSignal,
    limit: number = this.stepRows,
  ): Promise<number> {
    for (let total = 0; ;) {
      const startedAt = performance.now();
      const deleted = await this.runtime.store.write((db) => step(db, limit));
      total += deleted;
      if (deleted > 0) await pauseAfter(startedAt, signal);
      if (deleted < limit) return total;
    }
  }
}

function pauseAfter(stepStartedAt: number, signal?: AbortSignal): Promise<void> {
  return sleep((performance.now() - stepStartedAt) * PAUSE_FACTOR, undefined, { signal });
}
