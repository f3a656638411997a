// Brings one day's file up to date.
import { createHash } from 'node:crypto';
import { EVERYTHING } from '@/lib/access';
import { formatDay } from '@/lib/days';
import { digestOf } from '@/server/click-log/cache/files';
import type { ClickLog, LogSnapshot } from '@/server/click-log/click-log';
import { chooseClicks } from '@/server/dashboard/click-log/chosen-clicks';
import { literal } from '@/server/duckdb/literals';
import { getCreditVersion } from '@/server/store/batch/user-counts';
import { listLogRows } from '@/server/store/click-log/rows';
import { type Erasures } from '@/server/store/output/erasures';
import { listAdsOfDay } from '@/server/store/output/export-days';
import type { Store } from '@/server/store/store';
import { selectDay, selectErased } from './day-query';
import type { ExportFolder } from './folder';

/** Each is a list of dates. */
export interface Exported {
  written: string[];
  unchanged: string[];
  /** No click of these days is left in the store. */
  removed: string[];
  /** The log no longer has all that their files hold, so only erasures change those. */
  kept: string[];
  /** The log does not wholly cover these, and they have no file. */
  incomplete: string[];
}

export const hash = (value: unknown): string =>
  createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 24);

interface Context {
  store: Store;
  clickLog: ClickLog;
  folder: ExportFolder;
  erasures: Erasures;
  options: { signal: AbortSignal };
}

export class DayExport {
  private readonly date: string;

  constructor(
    private readonly context: Context,
    private readonly day: number,
  ) {
    this.date = formatDay(day);
  }

  async update(): Promise<keyof Exported> {
    const { day, date } = this;
    const { store, clickLog, folder, erasures, options } = this.context;
    // These are read before the clicks, so that whatever changes meanwhile is found by the next export.
    const sources = await store.read(async (db) => ({
      log: digestOf(await listLogRows(db, { from: day, to: day })),
      names: hash([await listAdsOfDay(db, day), await getCreditVersion(db, day)]),
    }));
    const before = folder.written(date);
    if (before?.log === sources.log && before.names === sources.names) return 'unchanged';

    const filter = { from: date, to: date, withOwed: true };
    const clicks = await chooseClicks({ store, clickLog }, filter, { scope: EVERYTHING, ...options });
    const isLessKnown = clicks.unknownOwedDays.length > 0 && before?.log === sources.log;
    if (clicks.incompleteDays.length > 0 || isLessKnown) return this.keep(clicks.log);
    const select = await selectDay(store, clicks);
    // Merging rewrites the log's rows and changes no click.
    const [sum] = await clicks.log.rows<{ content: string }>(
      `SELECT sum(hash(t))::VARCHAR AS content FROM (${select}) t`,
    );
    const written = { ...sources, content: sum!.content, erasures: hash(erasures.digests) };
    if (before?.content === written.content) {
      await folder.note(date, written);
      return 'unchanged';
    }
    await folder.replace(date, written, (path) => copy(clicks.log, select, path));
    return 'written';
  }

  async keep(opened?: LogSnapshot): Promise<keyof Exported> {
    const { date } = this;
    const { clickLog, folder, erasures, options } = this.context;
    const before = folder.written(date);
    if (!before) return 'incomplete';
    if (before.erasures === hash(erasures.digests)) return 'kept';
    const written = { ...before, erasures: hash(erasures.digests) };
    const log = opened ?? (await clickLog.snapshot({ days: { from: 1, to: 0 } }, options));
    const { select, count } = selectErased(folder.fileOf(date), erasures);
    const [found] = await log.rows<{ clicks: number }>(count);
    if (found!.clicks === 0) await folder.note(date, written);
    else await folder.replace(date, written, (path) => copy(log, select, path));
    return found!.clicks === 0 ? 'kept' : 'written';
  }
}

function copy(log: LogSnapshot, select: string, path: string): Promise<unknown> {
  return log.rows(`COPY (${select}) TO ${literal(path)} (FORMAT parquet, USE_TMP_FILE false)`);
}
