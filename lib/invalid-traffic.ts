import { BREAKDOWNS, type DimensionName } from './dimensions';
import type { TrafficRow } from './schemas/invalid-traffic';
import type { Filter } from './views/filter';
import type { Subject } from './views/rows';

export type TrafficGroup = DimensionName | 'day' | 'ad_day';
export const TRAFFIC_GROUPS: TrafficGroup[] = [...BREAKDOWNS, 'day', 'ad_day'];

export const TRAFFIC_SORTS = ['name', 'gross', 'filtered', 'rate', 'counted', 'owed', 'billable'] as const;
export type TrafficSort = (typeof TRAFFIC_SORTS)[number];

export type TrafficFigures = Omit<TrafficRow, 'date' | 'adId' | 'name' | 'advertiser'>;

export interface TrafficParams extends Filter {
  by?: TrafficGroup;
  sort?: TrafficSort;
  order?: 'asc' | 'desc';
  page?: number;
}

/** The view `invalidTraffic`. */
export interface TrafficData {
  from: string;
  to: string;
  by: TrafficGroup;
  total: TrafficFigures;
  /** A row that is of neither an ad nor a day has a `subject`. */
  rows: (TrafficRow & { key: string; subject?: Subject })[];
  page: number;
  pages: number;
  rowCount: number;
}
