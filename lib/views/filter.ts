import { monthOf, weekOf } from '@/lib/days';
import type { FilterField } from '@/lib/dimensions';
import type { Ad } from '@/lib/schemas/catalogue';

export interface Region {
  /** The stored name: English for a listed region. Filter by this. */
  name: string;
  /** The same as `name` for a region that is not on the list. */
  zh: string;
}

export const RANGES = [
  'today',
  'yesterday',
  '7d',
  '30d',
  'this-week',
  'last-week',
  'this-month',
  'last-month',
] as const;
export type Range = (typeof RANGES)[number];

const DAYS_BACK = { today: [0, 0], yesterday: [1, 1], '7d': [6, 0], '30d': [29, 0] } as const;

export function daysOfRange(range: Range, today: number): Days {
  if (range === 'this-week') return { from: weekOf(today).from, to: today };
  if (range === 'last-week') return weekOf(today - 7);
  if (range === 'this-month') return { from: monthOf(today).from, to: today };
  if (range === 'last-month') return monthOf(monthOf(today).from - 1);
  const [first, last] = DAYS_BACK[range];
  return { from: today - first, to: today - last };
}

/** What the filter bar holds. Regions may be in any spelling. The API takes the same names. */
export interface Filter extends Partial<Record<FilterField, string>> {
  /** Resolved on the server at every load, so it moves on at midnight. With neither this nor days: today. */
  range?: Range;
  /** `yyyy-MM-dd`, inclusive, in place of `range`. `from` alone runs to today, and `to` alone is that one day. */
  from?: string;
  to?: string;
}

/** Day numbers, inclusive. */
export interface Days {
  from: number;
  to: number;
}

/** The filter as the server understood it. */
export interface Scope {
  from: string;
  to: string;
  /** Null when not filtered by. */
  province: Region | null;
  city: Region | null;
  ad: Ad | null;
  /** Days in the range whose per-user counters were dropped: the cap is not exact for clicks that came later. */
  countersPruned: string[];
  /** Days in the range whose minutes were dropped. Their daily totals are whole. */
  minutesPruned: string[];
  /** For an answer from the click log, the days that the log does not wholly cover. Their figures may be too low. */
  logIncomplete: string[];
}

export interface Panel {
  /** Filters that are set but cannot apply here. The panel's figures follow the others, and it must say so. */
  ignored: (FilterField | 'range')[];
}
