// The one way to ask for counts. Routes, views, downloads and alerts are presets of it.
import type { QueryScope } from '@/lib/access';
import type { DimensionName } from '@/lib/dimensions';
import type { Measure } from '@/lib/measures';
import type { Interval } from '@/lib/views/dashboard';
import type { Filter } from '@/lib/views/filter';
import type { Key, Selection } from '@/server/store/dashboard/selection';
import type { Span } from '@/server/store/sums/request';
import type { TimeUnit } from '@/server/store/sums/tables';

/** The advertiser and the price are those of the ad on the click's day. */
export type Grouping = DimensionName | 'rule' | 'price';

export interface TimeRange extends Span {
  unit: TimeUnit;
}

export interface Query<M extends Measure = Measure, G extends Grouping = Grouping> {
  /** Whose data the caller may see. */
  scope: QueryScope;
  measures: readonly M[];
  by: readonly G[];
  /** Its days are not read here. They have become `range`. */
  filter: Filter;
  /** Narrows the filter to keys that an earlier answer gave. */
  within?: Selection;
  range: TimeRange;
  /** Groups by time as well. */
  interval?: Interval | 'tick';
}

/**
 * A grouping's value is a number that `QueryRunner.name` turns into a subject, `verdictOfKey` into a rule, and
 * `TermsBook.prices` into a price. `time` is the first instant of the row's interval. A row whose measures are all zero is
 * left out.
 */
export type Row<M extends Measure, G extends Grouping> = Record<M | G | 'time', number>;

export interface Answer<M extends Measure, G extends Grouping> {
  /** By time, and then by the groupings' numbers. */
  rows: Row<M, G>[];
  /** The days whose figures may be too low, or among those with no label, because details of them are gone. */
  incompleteDays: number[];
  isFromLog: boolean;
}

export const inDays = ({ from, to }: Span): TimeRange => ({ unit: 'day', from, to });
export const inMinutes = ({ from, to }: Span): TimeRange => ({ unit: 'minute', from, to });

export function narrow(given: Selection, within: Selection = {}): Selection {
  const selection = { ...given };
  for (const [key, ids] of Object.entries(within) as [Key, number[]][]) {
    const allowed = selection[key] && new Set(selection[key]);
    selection[key] = ids.filter((id) => allowed?.has(id) ?? true).sort((a, b) => a - b);
  }
  return selection;
}
