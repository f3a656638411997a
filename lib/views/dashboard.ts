// The dashboard's live views: what each takes and what it holds.
import type { FilterField } from '@/lib/dimensions';
import { LABEL_NAMES } from '@/lib/fields';
import { CONVERSION_FIGURES, type ConversionFigures, type FigureName, type SpendFigures } from '@/lib/measures';
import type { BreakdownData, BreakdownParams } from './breakdown';
import type { ChangesData } from './changes';
import type { Filter, Panel, Scope } from './filter';
import type { Ad, Chart, CountRow, Counts, Point, Region, Subject } from './rows';

export interface PanelParams extends Filter {
  /** No panel leaves a filter out. The click log is read for those whose stored sums cannot apply them all. */
  allFilters?: boolean;
}

export interface OverviewData {
  scope: Scope;
  totals: Counts & Partial<ConversionFigures>;
  /** Blocked now, whatever the filter. Null for an advertiser. */
  blocked: Panel & { users: number | null };
  /** The last minute in ticks. `perSecond` is counted and filtered clicks in the last finished tick. */
  pulse: Chart & { perSecond: number };
  /** Today: the last hour by minute. Another day: that day by quarter hour. Several days: by day. */
  chart: Chart;
  /** Every province with a click, most counted first. */
  provinces: CountRow[];
  /** The ten most counted. */
  ads: CountRow[];
}

export interface SpendData {
  /** Null where no money is shown. */
  currency: string | null;
  /** Null too when it needs the click log, and the log cannot say. */
  totals: SpendFigures | null;
}

export interface RisingAd {
  key: string;
  ad: Ad;
  /** Counted in the last `minutes`, and in as many before them. */
  recent: number;
  before: number;
}

/** The overview's slower half. */
export interface ComparisonData {
  /** As many days just before the range. When the range ends today, their last day stops at this time of day. */
  earlier: {
    from: string;
    to: string;
    sameTime: boolean;
    /** It begins before the store's first day with clicks, so the page shows no change. */
    beforeFirstDay: boolean;
    /** Null when the filters in `ignored` cannot be had by the minute, or the day's minutes were pruned. */
    totals: Counts | null;
  } & Panel;
  /** At this time yesterday. `perSecond` follows the same filters as the overview's pulse. Null: not known. */
  yesterday: { blockedUsers: number | null; perSecond: number | null };
  rising: Panel & { minutes: number; until: number; rows: RisingAd[] };
}

/** What the page offers. */
export const TOP_SIZES = [3, 5, 10] as const;
export const TOP_ORDERS = ['clicks', 'name'] as const;

export interface TopParams extends Filter {
  /** 3 by default. */
  n?: number;
}

export interface RankedAd {
  key: string;
  ad: Ad;
  rank: number;
  counted: number;
  /** Another ad in the province has as many clicks, even one that is not shown. */
  tied: boolean;
  /** Its rank with the range moved one day back. Null when it was not among the first `n` then. */
  previousRank: number | null;
}

export interface ProvinceTop {
  key: string;
  province: Region;
  /** Of all ads under the filter. */
  counted: number;
  /** False when the province had no counted click one day back, so that there is no change to show. */
  comparable: boolean;
  ads: RankedAd[];
}

export interface TopData {
  scope: Scope;
  /** Most counted first. */
  provinces: ProvinceTop[];
}

export const TREND_WINDOWS = [30, 60, 360, 1440] as const;
export const TREND_MEASURES = [
  'clicks',
  'spend',
  'costPerClick',
  ...CONVERSION_FIGURES,
] as const satisfies FigureName[];
export const MAX_COMPARED = 8;

export const COMPARED = ['ad', 'province', ...LABEL_NAMES] as const;
export type Compared = (typeof COMPARED)[number];

export const INTERVALS = ['minute', 'hour', 'day', 'week', 'month'] as const;
export type Interval = (typeof INTERVALS)[number];

/** The most days that the view draws at each interval. The route takes more. */
export const TREND_DAY_LIMITS: Record<Interval, number> = { minute: 7, hour: 62, day: 1500, week: 3700, month: 3700 };

export interface TrendsParams extends Filter {
  /** How far back from now, 60 by default. A range that ends before today shows its last day whole instead. */
  minutes?: number;
  /** With it and no `minutes`, the whole range is drawn. */
  interval?: Interval;
  /** The first and the last minute as ISO 8601 instants, in place of the days. */
  start?: string;
  end?: string;
  /** `ad` by default. */
  by?: Compared;
  /** Values of `by`. By default the five most counted in the window. */
  compare?: string[];
  /** Leaves out the series. */
  totalOnly?: boolean;
  /** Adds spend to every point and series, where money is shown. */
  spend?: boolean;
  /** Adds conversions and revenue in the same way, where they are shown. */
  conversions?: boolean;
}

/** A point's spend is null when its line has no price, or a day of it is not known. */
export type Line = Counts & AddedFigures & { points: (Point & AddedFigures)[] };
type AddedFigures = Partial<SpendFigures & ConversionFigures>;
export type Series = Subject & Line;

export interface TrendsData extends Panel {
  /** `from` and `to` are the days that the window touches. */
  scope: Scope;
  /** True when the last point is the present one, which is still filling. */
  unfinished: boolean;
  /** Then, the first instant of the present minute. */
  latestMinute?: number;
  /** The last instant of the last point. */
  until: number;
  interval: Interval;
  /** All clicks under the filters. Every series has the same times. */
  total: Line;
  series: Series[];
  /** Those in `compare` that a filter rules out. They have no series, since zero would not be their count. */
  excluded: Subject[];
}

export interface AdData {
  scope: Scope;
  ad: Ad;
  /** False for an id that was never clicked or listed. */
  known: boolean;
  /** Where the ad's tracking link leads, if it has one. */
  landingUrl: string | null;
  totals: Counts;
  /** As on the overview. */
  chart: Chart;
  provinces: CountRow[];
  /** The ten most counted. */
  cities: CountRow[];
}

/** The filters on ads narrow the ads, and those on provinces narrow the provinces and cities. */
export interface ChoicesParams extends Partial<Record<FilterField, string>> {
  field: FilterField;
  search?: string;
}

/** `value` goes into the filter. */
export type Choice = Subject & { value: string };

export interface ChoicesData {
  /** At most 50. */
  choices: Choice[];
  more: boolean;
}

export interface StatusData {
  timeZone: string;
  today: string;
  hasClicksToday: boolean;
  /** Left out in a store that has none, and for an advertiser. */
  hasConversions?: boolean;
  /** The latest day with clicks, not after today unless all are. Null for an empty store. */
  latestDay: string | null;
  /** What Kafka holds that is not counted yet. Null when the pipeline keeps up, and for an advertiser. */
  behind: { clicks: number; seconds: number | null } | null;
  /** The demo is still storing its history, so earlier days may be missing. */
  isFillingDemo?: true;
  /** What is wrong with Kafka. While the database is down, every view gets the problem `store_unavailable`. */
  problem: string | null;
}

export interface DashboardViews {
  overview: { params: PanelParams; data: OverviewData };
  comparison: { params: PanelParams; data: ComparisonData };
  changes: { params: Filter; data: ChangesData };
  spend: { params: Filter; data: SpendData };
  regions: { params: BreakdownParams; data: BreakdownData };
  top: { params: TopParams; data: TopData };
  trends: { params: TrendsParams; data: TrendsData };
  ad: { params: PanelParams & { adId: string }; data: AdData };
  choices: { params: ChoicesParams; data: ChoicesData };
  filters: {
    params: Record<string, never>;
    data: {
      offered: FilterField[];
      hasImpressions: boolean;
      currency?: string;
      /** Present where there are conversions. It has a currency where their revenue is shown. */
      conversions?: { currency?: string };
    };
  };
  status: { params: Record<string, never>; data: StatusData };
}
