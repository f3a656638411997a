// The view `regions`: the values of one dimension, each with its measures.
import type { DimensionName } from '@/lib/dimensions';
import { CONVERSION_FIGURES, type Measures } from '@/lib/measures';
import type { Filter, Scope } from './filter';
import type { Counts, Subject } from './rows';

export const BREAKDOWN_SORTS = [
  'counted',
  'filtered',
  'invalidRate',
  'name',
  'impressions',
  'ctr',
  'users',
  'change',
  'difference',
  'spend',
  'costPerClick',
  ...CONVERSION_FIGURES,
] as const;
export type BreakdownSort = (typeof BREAKDOWN_SORTS)[number];

export interface BreakdownParams extends Filter {
  /** By default cities within a province, ads within a city, and else provinces. */
  by?: DimensionName;
  /** Sorting by `users` sets `users`, and sorting by `change` or `difference` sets `compared`. */
  sort?: BreakdownSort;
  /** By default ascending for names and descending for figures. */
  order?: 'asc' | 'desc';
  /** Part of a name in either language, or of an ad's id or advertiser. */
  search?: string;
  /** The language whose names are sorted. */
  lang?: 'en' | 'zh';
  /** Adds `users`, for which the click log is read. It also adds `spend` where that needs the log. */
  users?: boolean;
  /** Adds `before` and `trend`. */
  compared?: boolean;
  /** From 1. */
  page?: number;
  /** 50 by default, at most 200. */
  pageSize?: number;
}

export interface BreakdownRow extends Subject, Measures {
  /** Counted on each of `trendDays`. Null for a day that is no longer known. */
  trend?: (number | null)[];
}

export interface BreakdownData {
  scope: Scope;
  by: DimensionName;
  /** Under the filter, whatever the search: equal to the overview's, and the whole that shares are of. */
  totals: Measures;
  /** The rows that match the search, on all pages. */
  found: Counts & { rows: number };
  /** The last page when a later one was asked for. */
  page: number;
  pages: number;
  rows: BreakdownRow[];
  trendDays?: { from: string; to: string };
}
