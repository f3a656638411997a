import type { Calendar } from '@/lib/calendar';
import { COUNTED } from '@/server/store/click-log/entries';
import type { DatedSelection } from '@/server/store/dashboard/selection';
import type { Store } from '@/server/store/store';
import type { ClickLog, LogSnapshot } from './click-log';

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
