import type { QueryScope } from '@/lib/access';
import type { Calendar } from '@/lib/calendar';
import type { Filter } from '@/lib/views/filter';
import { COUNTED } from '@/server/store/click-log/entries';
import { type DatedSelection, selectByDays } from '@/server/store/dashboard/selection';
import type { Store } from '@/server/store/store';
import type { ClickLog, LogSnapshot, OpenOptions } from './click-log';
import type { LogRange } from './protocol';

/** What an answer can be read from. */
export interface Readers {
  store: Store;
  clickLog: ClickLog;
}

/** A snapshot of the log under a filter. */
export interface LogQuery extends LogSnapshot {
  /** The FROM and WHERE of the clicks that pass the filter. More conditions may follow after AND. */
  clicks: string;
}

export const COUNTS = `count_if(verdict = '${COUNTED}') AS counted, count_if(verdict <> '${COUNTED}') AS filtered`;

/** A condition on the view `clicks`. Its numbers are keys from the store, so they are safe in SQL. */
export function conditionOf(calendar: Calendar, parts: DatedSelection[]): string {
  const conditions = parts.map(({ from, to, selection }) => {
    const allowed = Object.entries(selection).map(([key, ids]) =>
      ids.length > 0 ? `${key} IN (${ids.join()})` : 'FALSE',
    );
    if (parts.length > 1) allowed.push(`time >= ${calendar.startOf(from)} AND time < ${calendar.startOf(to + 1)}`);
    return ['TRUE', ...allowed].join(' AND ');
  });
  return `(${conditions.join(' OR ')})`;
}

/** For reading single clicks. Close it when done, or abort the signal. */
export async function openLogQuery(
  { store, clickLog }: Readers,
  scope: QueryScope,
  filter: Filter,
  range: LogRange,
  options: OpenOptions,
): Promise<LogQuery> {
  const snapshot = await clickLog.snapshot(range, options);
  try {
    // Only now, so that it knows every key in the snapshot.
    const parts = await store.read((db) => selectByDays(db, scope, filter, range.days));
    return { ...snapshot, clicks: `FROM clicks WHERE ${conditionOf(store.calendar, parts)}` };
  } catch (error) {
    snapshot.close();
    throw error;
  }
}

/** Opens the query at the first call, so that all the pages of a table share one snapshot. */
export function lazyLogQuery(...args: Parameters<typeof openLogQuery>): () => Promise<LogQuery> {
  let opening: Promise<LogQuery> | undefined;
  return () => (opening ??= openLogQuery(...args));
}
