import type { RuleName } from './rules';
import type { Counts } from './views/rows';

export const TRAFFIC_GROUPS = ['ad', 'advertiser', 'day', 'ad_day'] as const;
export type TrafficGroup = (typeof TRAFFIC_GROUPS)[number];

export const TRAFFIC_SORTS = ['name', 'gross', 'filtered', 'rate', 'counted', 'owed'] as const;
export type TrafficSort = (typeof TRAFFIC_SORTS)[number];

export interface TrafficFigures extends Counts {
  /** `counted + filtered` */
  gross: number;
  /** These add up to `filtered`. */
  byRule: Record<RuleName, number>;
  /** The part of `counted` that came from users who were blocked afterwards. */
  owed: number;
  /** The per-user counters of one of the days were dropped, so later blocks have added nothing to `owed`. */
  incomplete: boolean;
}

/** What the rows are not grouped by is null. */
export interface TrafficRow extends TrafficFigures {
  date: string | null;
  adId: string | null;
  name: string | null;
  advertiser: string | null;
}

/** The view `invalidTraffic`. */
export interface TrafficData {
  from: string;
  to: string;
  by: TrafficGroup;
  total: TrafficFigures;
  rows: (TrafficRow & { key: string })[];
  page: number;
  pages: number;
  rowCount: number;
}
