// The rows that several views share. Each row's first field is its identity, which keeps deltas small.
import { compareIds } from '@/lib/click';
import type { DimensionName } from '@/lib/dimensions';
import type { KeyDimension } from '@/lib/dimensions/dimension';
import type { Ad } from '@/lib/schemas/catalogue';
import type { Panel, Region } from './filter';

export type { Ad, KeyDimension, Region };

export interface Counts {
  counted: number;
  filtered: number;
}

/** A value of a dimension that is not a key, such as an advertiser. `name` is null for clicks that have none. */
export interface Group {
  dimension: DimensionName;
  name: string | null;
  zh: string | null;
}

/** A province, a city with its province, an ad, or a value of another dimension. */
export interface Subject {
  key: string;
  province?: Region;
  city?: Region;
  ad?: Ad;
  group?: Group;
}

export type CountRow = Subject & Counts;

export interface Point extends Counts {
  /** The bucket's first instant, in epoch milliseconds. */
  time: number;
}

/** Clicks over time, oldest first, with quiet buckets as zero. */
export interface Chart extends Panel {
  step: 'tick' | 'minute' | 'quarter' | 'hour' | 'day' | 'week' | 'month';
  points: Point[];
  /** The last instant of the last bucket. */
  until: number;
  /** The last bucket is still filling. */
  unfinished: boolean;
}

/** Whether each point of a chart is one or more whole days. */
export function isOfDays(step: Chart['step'] | undefined): boolean {
  return step === 'day' || step === 'week' || step === 'month';
}

/** Null with no clicks. */
export function invalidRate({ counted, filtered }: Counts): number | null {
  return counted + filtered > 0 ? filtered / (counted + filtered) : null;
}

export function mostCountedFirst(a: Pick<CountRow, 'key' | 'counted'>, b: Pick<CountRow, 'key' | 'counted'>): number {
  return b.counted - a.counted || compareIds(a.key, b.key);
}

export function sumCounts(rows: readonly Counts[]): Counts {
  const total = { counted: 0, filtered: 0 };
  for (const { counted, filtered } of rows) {
    total.counted += counted;
    total.filtered += filtered;
  }
  return total;
}
