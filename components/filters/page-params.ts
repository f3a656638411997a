// What each page with a filter bar takes in its address, besides the filters.
import { VERDICT_FILTERS } from '@/lib/click-log';
import { BREAKDOWNS } from '@/lib/dimensions';
import { LABEL_NAMES } from '@/lib/fields';
import { TRAFFIC_GROUPS, TRAFFIC_SORTS } from '@/lib/invalid-traffic';
import { BREAKDOWN_SORTS } from '@/lib/views/breakdown';
import { COMPARED, INTERVALS, TOP_ORDERS, TOP_SIZES, TREND_MEASURES, TREND_WINDOWS } from '@/lib/views/dashboard';

/** A list of the values, or the name of a kind of value. */
export type Accepted = readonly (string | number)[] | 'day' | 'month' | 'page' | 'instant';

const ORDERS = ['asc', 'desc'];
const FLAGS = ['true', 'false'];
const TABLE = {
  by: BREAKDOWNS,
  compared: FLAGS,
  columns: ['conversions'],
  sort: BREAKDOWN_SORTS,
  order: ORDERS,
  page: 'page',
} as const;

/** By the first part of the page's path. */
export const PAGE_PARAMS = new Map<string, Record<string, Accepted>>([
  ['', {}],
  ['wall', {}],
  ['ads', TABLE],
  ['advertisers', TABLE],
  ['regions', TABLE],
  ['top', { n: TOP_SIZES, sort: TOP_ORDERS, page: 'page' }],
  [
    'trends',
    {
      by: COMPARED,
      measure: TREND_MEASURES,
      interval: INTERVALS,
      minutes: TREND_WINDOWS,
      start: 'instant',
      end: 'instant',
    },
  ],
  ['billing', { month: 'month', page: 'page' }],
  [
    'clicks',
    { verdict: VERDICT_FILTERS, owed: FLAGS, without: LABEL_NAMES, masked: FLAGS, start: 'instant', end: 'instant' },
  ],
  ['invalid-traffic', { by: TRAFFIC_GROUPS, sort: TRAFFIC_SORTS, order: ORDERS, page: 'page' }],
]);
