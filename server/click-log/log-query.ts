import type { QueryScope } from '@/lib/access';
import type { Filter } from '@/lib/views/filter';
import { COUNTED } from '@/server/store/click-log/entries';
import { resolveFilter, type Selection } from '@/server/store/dashboard/selection';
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

/** The selection as a condition on the view `clicks`. Its numbers are keys from the store, so they are safe in SQL. */
export function conditionOf(selection: Selection): string {
  const allowed = Object.entries(selection).map(([key, ids]) =>
    ids.length > 0 ? `${key} IN (${ids.join()})` : 'FALSE',
  );
  return ['TRUE', ...allowed].join(' AND ');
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
    const selection = await store.read((db) => resolveFilter(db, scope, filter));
    return { ...snapshot, clicks: `FROM clicks WHERE ${conditionOf(selection)}` };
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
