// What reports count. The fold, the planner, queries of the click log and `verify` follow the measures. A breakdown's
// rows, sorting, schema and downloads follow the figures, which are worked out from the measures.
import type { Language } from './i18n/language';
import { type Counts, invalidRate } from './views/rows';

interface MeasureEntry {
  /** The kind of entry in the click log that it adds up, or else the attributed conversions. */
  kind: 'clicks' | 'impressions' | 'conversions';
  /** Only the clicks that were counted, or only the others. */
  isCounted?: boolean;
  /** Of those, only the clicks whose user was blocked afterwards. */
  isOwed?: true;
  /** Only the clicks with a cost of their own: their number, or the sum of their costs in millionths. */
  ofCosts?: 'count' | 'sum';
}

export const MEASURES = {
  conversions: { kind: 'conversions' },
  /** In millionths. */
  revenue: { kind: 'conversions' },
  counted: { kind: 'clicks', isCounted: true },
  filtered: { kind: 'clicks', isCounted: false },
  owed: { kind: 'clicks', isCounted: true, isOwed: true },
  impressions: { kind: 'impressions' },
  costed: { kind: 'clicks', isCounted: true, ofCosts: 'count' },
  cost: { kind: 'clicks', isCounted: true, ofCosts: 'sum' },
  owedCosted: { kind: 'clicks', isCounted: true, isOwed: true, ofCosts: 'count' },
  owedCost: { kind: 'clicks', isCounted: true, isOwed: true, ofCosts: 'sum' },
} satisfies Record<string, MeasureEntry>;

export type Measure = keyof typeof MEASURES;

export const measureNamed = (name: Measure): MeasureEntry => MEASURES[name];

export const isClicks = (measure: Measure): boolean => measureNamed(measure).kind === 'clicks';
export const isOwed = (measure: Measure): boolean => measureNamed(measure).isOwed === true;
export const isOfCosts = (measure: Measure): boolean => measureNamed(measure).ofCosts !== undefined;

/** Amounts are decimal text. They are null where nothing has a price, or when `owed` is not known. */
export interface SpendFigures {
  spend: string | null;
  /** Over the billable clicks that have a price. */
  costPerClick: string | null;
  /** Billable clicks that have no price. Left out when there are none. */
  unpriced?: number;
  /** These two are over the conversions whose clicks have a price. They are left out when there are none. */
  costPerConversion?: string;
  returnOnSpend?: number | null;
}

/** Of the attributed conversions, on the day and under the keys of their clicks. */
export interface ConversionFigures {
  conversions: number;
  /** Decimal text. Left out for callers who may not see money. */
  revenue?: string;
}

/** What a breakdown knows of one row, or of all rows together. */
export interface Measures extends Counts, Partial<SpendFigures>, Partial<ConversionFigures> {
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

export function differenceOf({ counted, before }: Measures): number | null {
  return typeof before === 'number' ? counted - before : null;
}

export function conversionRateOf({ counted, conversions }: Pick<Measures, 'counted' | 'conversions'>): number | null {
  return conversions !== undefined && counted > 0 ? conversions / counted : null;
}

export interface Figure {
  /** Money, and a ratio of two amounts, are left out for callers who may not see money. */
  type: 'count' | 'rate' | 'flag' | 'money' | 'ratio';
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
  conversions: {
    type: 'count',
    title: { en: 'Conversions', zh: '转化数' },
    help: 'Attributed to these clicks. This and the next four are given only where there are conversions.',
    of: (row) => row.conversions,
  },
  conversionRate: {
    type: 'rate',
    isNullable: true,
    title: { en: 'Conversion rate', zh: '转化率' },
    help: 'conversions / clicks',
    of: conversionRateOf,
  },
  revenue: {
    type: 'money',
    title: { en: 'Revenue', zh: '转化金额' },
    help: 'The exact sum of the values of the conversions.',
    of: (row) => row.revenue,
  },
  costPerConversion: {
    type: 'money',
    isNullable: true,
    title: { en: 'Cost per conversion', zh: '转化成本' },
    help: 'spend / the conversions whose clicks have a price, to six decimals',
    of: (row) => row.costPerConversion,
  },
  returnOnSpend: {
    type: 'ratio',
    isNullable: true,
    title: { en: 'Return on spend', zh: '投入产出比' },
    help: 'The revenue of the conversions whose clicks have a price / spend',
    of: (row) => row.returnOnSpend ?? (Number(row.spend) > 0 ? 0 : null),
  },
  difference: {
    type: 'count',
    isNullable: true,
    title: { en: 'Difference', zh: '增减' },
    help: 'clicks - clicksBefore',
    addedBy: 'compared',
    of: differenceOf,
  },
} satisfies Record<string, Figure>;

export type FigureName = keyof typeof FIGURES;

export const FIGURE_NAMES = Object.keys(FIGURES) as FigureName[];

export const figureNamed = (name: FigureName): Figure => FIGURES[name];

export const isMoney = (name: FigureName): boolean => ['money', 'ratio'].includes(figureNamed(name).type);

export const isOfSpend = (name: string): boolean =>
  ['spend', 'costPerClick', 'costPerConversion', 'returnOnSpend'].includes(name);

export const CONVERSION_FIGURES = [
  'conversions',
  'conversionRate',
  'revenue',
  'costPerConversion',
  'returnOnSpend',
] as const satisfies FigureName[];
export type ConversionFigureName = (typeof CONVERSION_FIGURES)[number];

export const isOfConversions = (name: string): name is ConversionFigureName =>
  (CONVERSION_FIGURES as readonly string[]).includes(name);

/** Those that a table with these totals has. With `listsSpend` it has those of spend even where nothing has a price. */
export function conversionFiguresOf(totals: Partial<Measures>, listsSpend: boolean): ConversionFigureName[] {
  if (totals.conversions === undefined) return [];
  return CONVERSION_FIGURES.filter((name) =>
    isOfSpend(name) ? listsSpend || totals.spend !== undefined : name !== 'revenue' || totals.revenue !== undefined,
  );
}
