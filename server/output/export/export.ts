// Writes the click log to a folder, a day to a file, and rewrites the days that have changed since.
import { resolve } from 'node:path';
import { ALL_DAYS, formatDay } from '@/lib/days';
import { ClickLog } from '@/server/click-log/click-log';
import { AppError, messageOf } from '@/server/errors';
import type { JobKind } from '@/server/jobs/job';
import { JobRunner } from '@/server/jobs/runner';
import type { Runtime } from '@/server/runtime';
import { findLogGaps } from '@/server/store/click-log/coverage';
import { getErasures, startNotingErasures } from '@/server/store/output/erasures';
import { listDaysWithClicks } from '@/server/store/output/export-days';
import type { Store } from '@/server/store/store';
import { DayExport, type Exported, hash } from './day';
import { ExportFolder } from './folder';

/** Nobody waits for an export, so one day may take as long as this. */
const DAY_SECONDS = 6 * 3600;

/** Resolves to null if another process is exporting to the folder. */
export async function exportClicks(runtime: Runtime, folder: string, signal?: AbortSignal): Promise<Exported | null> {
  const path = resolve(folder);
  let result: Exported | null = null;
  const kind: JobKind = {
    name: 'export',
    findDue: async () => (result ? [] : [hash(path)]),
    async run(job) {
      const clickLog = new ClickLog({ ...runtime.settings, CLICK_LOG_TIMEOUT_SECONDS: DAY_SECONDS });
      try {
        result = await exportDays(runtime.store, clickLog, path, job.signal);
      } catch (error) {
        if (!(error as NodeJS.ErrnoException).syscall) throw error;
        throw new AppError('cannot_export', `Cannot export to ${path} (${messageOf(error)}).`);
      } finally {
        await clickLog.close();
      }
    },
  };
  const runner = new JobRunner(runtime, kind);
  const stop = (): void => void runner.stop();
  signal?.addEventListener('abort', stop);
  await runner.run().finally(() => signal?.removeEventListener('abort', stop));
  return result;
}

async function exportDays(store: Store, clickLog: ClickLog, path: string, signal: AbortSignal): Promise<Exported> {
  await store.write(startNotingErasures);
  const erasures = (await store.read(getErasures))!;
  const folder = await ExportFolder.open(path, hash(erasures.salt));
  const days = await store.read(listDaysWithClicks);
  const gaps = new Set((await store.read((db) => findLogGaps(db, ALL_DAYS))).map(({ day }) => day));
  const result: Exported = { written: [], unchanged: [], removed: [], kept: [], incomplete: [] };
  for (const day of days) {
    const done = new AbortController();
    const options = { signal: AbortSignal.any([signal, done.signal]) };
    try {
      const exporter = new DayExport({ store, clickLog, folder, erasures, options }, day);
      result[await (gaps.has(day) ? exporter.keep() : exporter.update())].push(formatDay(day));
    } finally {
      done.abort();
    }
  }
  const dates = new Set(days.map(formatDay));
  result.removed = Object.keys(folder.days).filter((date) => !dates.has(date));
  for (const date of result.removed) await folder.remove(date);
  return result;
}
