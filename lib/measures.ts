// What reports count. The fold, the planner, queries of the click log and `verify` follow the measures. A breakdown's
// rows, sorting, schema and downloads follow the figures, which are worked out from the measures.
import type { Language } from './i18n/language';
import { type Counts, invalidRate } from './views/rows';

interface MeasureEntry {
  /** The kind of entry in the click log that it adds up. */
  kind: 'clicks' | 'impressions';
  /** Only the clicks that were counted, or only the others. */
  isCounted?: boolean;
}

export const MEASURES = {
  counted: { kind: 'clicks', isCounted: true },
  filtered: { kind: 'clicks', isCounted: false },
  /** Of these, only the clicks whose user was blocked afterwards. */
  owed: { kind: 'clicks', isCounted: true },
  impressions: { kind: 'impressions' },
} satisfies Record<string, MeasureEntry>;

export type Measure = keyof typeof MEASURES;

export const measureNamed = (name: Measure): MeasureEntry => MEASURES[name];

export const isClicks = (measure: Measure): boolean => measureNamed(measure).kind === 'clicks';

/** Amounts are decimal text. They are null where nothing has a price, or when `owed` is not known. */
export interface SpendFigures {
  spend: string | null;
  /** Over the billable clicks that have a price. */
  costPerClick: string | null;
  /** Billable clicks that have no price. Left out when there are none. */
  unpriced?: number;
}

/** What a breakdown knows of one row, or of all rows together. */
export interface Measures extends Counts, Partial<SpendFigures> {
  impressions: number;
  /** Counted clicks of ads whose impressions are missing for some of the days. Left out when there are none. */
  withoutImpressions?: number;
  /** Null when it needs the click log, and the log cannot say. */
  owed?: number | null;
  /** Different users with a counted click. Null when the log does not wholly cover the days. */
  users?: number | null;
  usersEstimated?: true;
  /** Counted in the period before. Null when that is no longer known, or began before the store's first day. */
  before?: number | null;
}

/** A rare click whose impression fell on the day before does not spoil a CTR. */
export const TOLERATED_WITHOUT_IMPRESSIONS = 0.05;

/** The API's `ctr`, which is null with no impressions. */
export function ctrOf({ counted, impressions }: Measures): number | null {
  return impressions > 0 ? counted / impressions : null;
}

/** Whether some of the clicks have no impressions to go with them, so that dividing the two would mislead. */
export function lacksImpressions({ counted, impressions, withoutImpressions = 0 }: Measures): boolean {
  return counted > impressions || withoutImpressions > counted * TOLERATED_WITHOUT_IMPRESSIONS;
}

/** The CTR that people are shown. */
export function shownCtrOf(measures: Measures): number | null {
  return lacksImpressions(measures) ? null : ctrOf(measures);
}

/** As a share of the period before. Null when that had no clicks or is not known. */
export function changeOf({ counted, before }: Measures): number | null {
  return before ? counted / before - 1 : null;
}

export interface Figure {
  /** Money is left out for callers who may not see it. */
  type: 'count' | 'rate' | 'flag' | 'money';
  isNullable?: true;
  title: Record<Language, string>;
  help?: string;
  /** The breakdown's parameter that adds it. Without one, every row has it. */
  addedBy?: 'users' | 'compared';
  of(row: Measures, all: Measures): number | boolean | string | null | undefined;
  /** In place of `of`, for a page or a readable download. */
  shown?(row: Measures): number | null;
}

/** By their names in the API, in the order of a download's columns. Add a new one at the end. */
export const FIGURES = {
  clicks: {
    type: 'count',
    title: { en: 'Counted', zh: '有效点击' },
    help: 'Counted clicks.',
    of: (row) => row.counted,
  },
  filtered: {
    type: 'count',
    title: { en: 'Filtered', zh: '已过滤' },
    help: 'Clicks that a rule refused.',
    of: (row) => row.filtered,
  },
  invalidRate: {
    type: 'rate',
    title: { en: 'Invalid rate', zh: '无效率' },
    help: 'filtered / (clicks + filtered)',
    of: (row) => invalidRate(row) ?? 0,
  },
  share: {
    type: 'rate',
    title: { en: 'Share', zh: '占比' },
    help: 'Of all counted clicks under the filter.',
    of: (row, all) => row.counted && row.counted / all.counted,
  },
  impressions: { type: 'count', title: { en: 'Impressions', zh: '曝光' }, of: (row) => row.impressions },
  ctr: {
    type: 'rate',
    isNullable: true,
    title: { en: 'CTR', zh: '点击率' },
    help: 'clicks / impressions. Null with no impressions.',
    of: ctrOf,
    shown: shownCtrOf,
  },
  users: {
    type: 'count',
    isNullable: true,
    title: { en: 'Users', zh: '用户数' },
    help: 'Different users with a counted click. Null if the log does not cover the days.',
    addedBy: 'users',
    of: (row) => row.users,
  },
  usersEstimated: {
    type: 'flag',
    title: { en: 'Users are estimated', zh: '用户数为估算值' },
    addedBy: 'users',
    of: (row) => row.usersEstimated === true,
  },
  clicksBefore: {
    type: 'count',
    isNullable: true,
    title: { en: 'Period before', zh: '上一周期' },
    help: 'Counted in the period before. Null when that is no longer known.',
    addedBy: 'compared',
    of: (row) => row.before,
  },
  change: {
    type: 'rate',
    isNullable: true,
    title: { en: 'Change', zh: '环比' },
    help: 'clicks / clicksBefore - 1',
    addedBy: 'compared',
    of: changeOf,
  },
  billable: {
    type: 'count',
    isNullable: true,
    title: { en: 'Billable', zh: '可计费点击' },
    help: 'Counted less owed. Null when the split is finer than ad and day, and the click log cannot give it.',
    of: ({ counted, owed }) => (typeof owed === 'number' ? counted - owed : null),
  },
  spend: {
    type: 'money',
    isNullable: true,
    title: { en: 'Spend', zh: '消耗' },
    help: 'Exact, and before budgets. Null where nothing has a price, or where billable is null.',
    of: (row) => row.spend,
  },
  costPerClick: {
    type: 'money',
    isNullable: true,
    title: { en: 'Cost per click', zh: '平均点击单价' },
    help: 'spend / the billable clicks that have a price, to six decimals',
    of: (row) => row.costPerClick,
  },
} satisfies Record<string, Figure>;

export type FigureName = keyof typeof FIGURES;

export const FIGURE_NAMES = Object.keys(FIGURES) as FigureName[];

export const figureNamed = (name: FigureName): Figure => FIGURES[name];

export const isMoney = (name: FigureName): boolean => figureNamed(name).type === 'money';
