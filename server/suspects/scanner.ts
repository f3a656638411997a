// A server's own scans, of the latest days of the click log.
import { formatDay, MINUTE_MS } from '@/lib/days';
import type { LastScan } from '@/lib/schemas/suspects';
import type { ScanResult } from '@/lib/signals';
import type { Days } from '@/lib/views/filter';
import { AppError, messageOf } from '@/server/errors';
import type { Job, JobKind } from '@/server/jobs/job';
import { TimeShare } from '@/server/jobs/time-share';
import { runInWorker, type WorkerKind } from '@/server/jobs/worker-process';
import type { Runtime } from '@/server/runtime';
import {
  findLatestLoggedDays,
  fingerprintOf,
  getScanState,
  lockScanState,
  SCAN_JOB,
  type ScanState,
  updateScanState,
} from '@/server/store/suspects/scans';
import type { ScanRequest } from './scan.worker';
import { storeCases } from './store-cases';

const SCANNED_DAYS = 30;
/** A server that has just started may have a backlog to count. */
const QUIET_START_MS = 2 * MINUTE_MS;
/** Scans that nobody asked for take at most this much of the time. */
const TIME_SHARE = new TimeShare(0.1);

const WORKER: WorkerKind = {
  name: 'scan',
  // When both want the CPU, counting gets about thirty times as much as a scan.
  niceness: 15,
  died: (how) => new AppError('killed', `The scan's process ended (${how}); if memory ran out, lower SCAN_MAX_CLICKS.`),
};

export function scanJob(runtime: Runtime, startedAt: number = Date.now()): JobKind {
  const everyMs = runtime.settings.SCAN_EVERY_MINUTES * MINUTE_MS;
  return {
    name: SCAN_JOB,
    async findDue(db) {
      const { requestedAt, checkedAt, restUntil } = await getScanState(db);
      const isTime = everyMs > 0 && Date.now() >= Math.max(checkedAt + everyMs, restUntil, startedAt + QUIET_START_MS);
      return requestedAt !== null || isTime ? ['latest'] : [];
    },
    run: (job) => scanIfNeeded(runtime, job),
  };
}

async function scanIfNeeded(runtime: Runtime, job: Job): Promise<void> {
  const { store, log } = runtime;
  const began = Date.now();
  const today = store.calendar.dayOf(began);
  const { before, days, fingerprint } = await store.read(async (db) => {
    const days = (await findLatestLoggedDays(db, SCANNED_DAYS, today)) ?? { from: today, to: today };
    return { before: await getScanState(db), days, fingerprint: await fingerprintOf(db, days) };
  });
  let outcome: Partial<ScanState> = {};
  try {
    if (before.requestedAt !== null || fingerprint !== before.fingerprint)
      outcome = { lastScan: JSON.stringify(await scanDays(runtime, job, days, before)), fingerprint, problem: null };
  } catch (error) {
    job.signal.throwIfAborted();
    log.warn(messageOf(error));
    outcome = { problem: messageOf(error) };
  }
  await job.write(async (db) => {
    const { requestedAt } = await lockScanState(db);
    const now = Date.now();
    await updateScanState(db, {
      ...outcome,
      checkedAt: now,
      restUntil: now + Math.round(TIME_SHARE.restAfter(now - began)),
      // A request that came during this scan is left for the next.
      requestedAt: requestedAt === before.requestedAt ? null : requestedAt,
    });
  });
}

async function scanDays({ settings, store }: Runtime, job: Job, days: Days, before: ScanState): Promise<LastScan> {
  const { cases, ...read } = await runInWorker<ScanRequest, ScanResult>(WORKER, { settings, days }, job.signal);
  await storeCases(store.calendar, cases, (work) =>
    job.write(async (db) => {
      if ((await lockScanState(db)).erasures === before.erasures) return work(db);
      const message = 'A user was erased during the scan, so its cases were dropped. The next scan finds them again.';
      throw new AppError('stopped', message);
    }),
  );
  const endedAt = new Date().toISOString();
  return { ...read, cases: cases.length, endedAt, from: formatDay(days.from), to: formatDay(days.to) };
}
