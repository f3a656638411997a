// Where the views get their sums. Each comes from the stored sums if those can apply the filters, and else from the log.
import { TICK_MS } from '@/lib/days';
import type { KeyDimension, LogKey } from '@/lib/dimensions/dimension';
import { isLabelField } from '@/lib/fields';
import type { Days, Filter, Panel, Scope } from '@/lib/views/filter';
import { hasLogFilter } from '@/lib/views/needs-log';
import { COUNTS, MINUTE, type Readers, sumLog } from '@/server/click-log/log-query';
import { listDays } from '@/server/store/dashboard/days';
import { type Sum, sumDays } from '@/server/store/dashboard/sum-days';
import { type Span, sumMinutes, sumTicks } from '@/server/store/dashboard/sum-minutes';
import { findPeriods } from '@/server/store/dashboard/weeks';
import { byMinute, unappliedByMinute } from './applicable';
import { lookups, type QueryReader } from './from-log';
import { LogRanges } from './log-ranges';
import { daysOf, type Query, resolveQuery, scopeOf } from './query';
import { timesOf } from './spans';

export type SumKey = KeyDimension | LogKey;

type Request = Pick<Query, 'calendar' | 'now' | 'today' | 'days' | 'filter'>;

export function isLogKey(key: string): key is LogKey {
  return isLabelField(key);
}

export class SumReader {
  /** Without a log, `read` uses one transaction throughout, and minutes may leave out some filters. */
  constructor(
    readonly request: Request,
    readonly read: QueryReader,
    readonly log?: LogRanges,
  ) {}

  static ofStore(query: Query): SumReader {
    return new SumReader(query, (work) => work(query));
  }

  async scope(): Promise<Scope> {
    return { ...(await this.read(scopeOf)), logIncomplete: this.log?.gapsIn(this.request.days) ?? [] };
  }

  async ofDays(days: Days, by: SumKey): Promise<Sum[]> {
    if (hasLogFilter(this.request.filter) || isLogKey(by)) return sumLog(await this.log!.read({ days }), by);
    return this.read(async ({ db, selection }) => sumDays(db, selection, await findPeriods(db, days), by));
  }

  /** Null if they come from the log, and it does not wholly cover the days. */
  async ofWholeDays(days: Days, by: SumKey): Promise<Sum[] | null> {
    const sums = await this.ofDays(days, by);
    return (hasLogFilter(this.request.filter) || isLogKey(by)) && this.log!.gapsIn(days).length > 0 ? null : sums;
  }

  async ofEachDay(days: Days): Promise<Sum[]> {
    if (!hasLogFilter(this.request.filter)) {
      return this.read(async ({ db, selection }) => sumDays(db, selection, await findPeriods(db, days), 'day'));
    }
    const log = await this.log!.read({ days });
    const minutes = await log.rows<Sum>(`SELECT ${MINUTE} AS id, ${COUNTS} ${log.clicks} GROUP BY ALL`);
    return minutes.map((sum) => ({
      ...sum,
      id: this.request.calendar.dayOf(timesOf({ from: sum.id, to: sum.id }).from),
    }));
  }

  /** The filters that sums by minute leave out. With `by`, those that they leave out when grouped by ad. */
  ignored(by?: 'ad'): Panel['ignored'] {
    return this.log ? [] : unappliedByMinute(this.request.filter, by);
  }

  /** `table` names the stored minutes to use when there is no log and neither table applies every filter. */
  async ofMinutes(span: Span, by: 'minute' | SumKey, table?: 'ad'): Promise<Sum[]> {
    if (this.minutesComeFromLog(by)) return this.sumTimes(timesOf(span), by === 'minute' ? MINUTE : by);
    const stored = by === 'minute' ? (this.log ? undefined : table) : (by as 'ad' | 'province');
    return this.read((query) =>
      sumMinutes(query.db, byMinute(query, stored), span, stored && by !== 'minute' ? stored : 'minute'),
    );
  }

  /** For minutes of one day. Null if retention has dropped them, or the log does not wholly cover the day. */
  async ofWholeMinutes(day: number, span: Span, by: 'minute' | SumKey, table?: 'ad'): Promise<Sum[] | null> {
    const sums = await this.ofMinutes(span, by, table);
    const days = { from: day, to: day };
    if (this.minutesComeFromLog(by)) return this.log!.gapsIn(days).length > 0 ? null : sums;
    return (await this.read(({ db }) => listDays(db, days)))[0]?.minutesPruned ? null : sums;
  }

  async ofTicks(span: Span): Promise<Sum[]> {
    if (!this.minutesComeFromLog('ad')) return this.read(({ db, selection }) => sumTicks(db, selection.ads, span));
    const times = { from: span.from * TICK_MS, to: (span.to + 1) * TICK_MS - 1 };
    return this.sumTimes(times, `floor(time / ${TICK_MS})::INTEGER`);
  }

  private minutesComeFromLog(by: 'minute' | SumKey): boolean {
    if (!this.log) return false;
    if (by !== 'minute' && by !== 'ad' && by !== 'province') return true;
    return unappliedByMinute(this.request.filter, by === 'minute' ? undefined : by).length > 0;
  }

  private async sumTimes(times: Span, key: string): Promise<Sum[]> {
    const { calendar } = this.request;
    const log = await this.log!.read({
      days: { from: calendar.dayOf(times.from), to: calendar.dayOf(times.to) },
      times,
    });
    return log.rows(`SELECT ${key} AS id, ${COUNTS} ${log.clicks} GROUP BY ALL`);
  }
}

/** For work that may ask the log. It holds no transaction meanwhile. */
export async function withLog<T>(
  readers: Readers,
  filter: Filter,
  signal: AbortSignal,
  work: (sums: SumReader) => Promise<T>,
): Promise<T> {
  const { calendar } = readers.store;
  const now = Date.now();
  const today = calendar.dayOf(now);
  const log = new LogRanges(readers, filter, signal);
  const request = { calendar, now, today, days: daysOf(filter, today), filter };
  try {
    return await work(new SumReader(request, lookups(readers, filter, now), log));
  } finally {
    log.close();
  }
}

/** For a route, which asks the log only if its view would. */
export function withSums<T>(
  readers: Readers,
  filter: Filter,
  { needsLog, signal }: { needsLog: boolean; signal: AbortSignal },
  work: (sums: SumReader) => Promise<T>,
): Promise<T> {
  if (needsLog) return withLog(readers, filter, signal, work);
  const { calendar } = readers.store;
  return readers.store.read(async (db) =>
    work(SumReader.ofStore(await resolveQuery({ db, calendar, now: Date.now() }, filter))),
  );
}
