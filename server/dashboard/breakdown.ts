import { formatDay } from '@/lib/days';
import { type DimensionName, filterOn } from '@/lib/dimensions';
import {
  type ConversionFigures,
  isOfSpend,
  type Measures,
  type SpendFigures,
  TOLERATED_WITHOUT_IMPRESSIONS,
} from '@/lib/measures';
import type { BreakdownData, BreakdownRow } from '@/lib/views/breakdown';
import type { Days } from '@/lib/views/filter';
import { type Subject, sumCounts } from '@/lib/views/rows';
import { forEachInTurns, mapInTurns } from '@/server/columns/sliceable';
import { isClickLogBusy } from '@/server/errors';
import { inDays } from '@/server/query/query';
import { addSpent, NOTHING_SPENT, type Spent } from '@/server/query/spend';
import { countUsersBy } from '@/server/query/users';
import { figureOrder, matches, nameOrder } from './arrange-rows';
import { conversionsOf } from './conversions';
import type { breakdownParams, Parsed } from './params';
import { daysSoFar, isBeforeFirstDay, sumPeriodBefore } from './period-before';
import { byCounted, leading, named } from './ranking';
import { CLICKS, type Report } from './report';
import { chunksOfDays } from './row-paging';
import { spendFigures, spendIfKnown, UNKNOWN_SPEND } from './spend';

/** A row's small trend ends with the range. A short range gets earlier days too, and a long one only its end. */
const TREND_DAYS = { fewest: 14, most: 31 };

/** The click log's cache takes a few seconds to fill with this many. */
const MAX_QUICK_CLICKS = 5_000_000;

/** The measures that every breakdown has. */
const SUMMED = [...CLICKS, 'impressions'] as const;

type Params = Parsed<typeof breakdownParams>;
/** Holds its value's number under the name of the dimension. */
type Row = Measures & Pick<BreakdownRow, 'trend'> & Record<DimensionName, number>;

export interface BreakdownOptions {
  /** The last page is given when a later one is asked for. */
  page: number;
  pageSize: number;
  /** For a page or a readable download, which shows a CTR only where it means something. */
  isForPeople: boolean;
  hasTrends?: boolean;
  /** With `if quick`, it is null when that would mean reading a large part of the click log. */
  hasOwed?: boolean | 'if quick';
}

export const wantsUsers = ({ users, sort }: Params): boolean => users === true || sort === 'users';
const sortsBySpend = ({ sort }: Params): boolean => isOfSpend(sort);
export const wantsChange = ({ compared, sort }: Params): boolean =>
  compared === true || sort === 'change' || sort === 'difference';

/** `found` has the measures of all the rows that match the search. */
export async function loadBreakdown(
  report: Report,
  params: Params,
  options: BreakdownOptions,
): Promise<{ data: BreakdownData; found: Measures }> {
  const by = params.by ?? (params.city ? 'ad' : params.province ? 'city' : 'province');
  const { rows: all, none } = await listRows(report, by, wantsChange(params), options);
  const totals = addUp(all, none);
  const found = params.search
    ? (await named(report, by, all)).filter(({ subject }) => matches(subject, params.search)).map(({ row }) => row)
    : all;
  const foundTotals = params.search ? addUp(found, none) : totals;
  const converted = await conversionsOf(report, { by: [by] });
  if (converted) {
    const byValue = new Map(converted.rows.map((sum) => [sum[by], sum]));
    const figuresOf = (rows: Row[]): ConversionFigures =>
      converted.figuresOf(rows.flatMap((row) => byValue.get(row[by]) ?? []));
    await forEachInTurns(all, (row) => Object.assign(row, figuresOf([row])));
    Object.assign(totals, converted.figuresOf(converted.rows));
    if (params.search) Object.assign(foundTotals, figuresOf(found));
  }
  const spendOfRows = await sumSpendBy(report, by, none, wantsUsers(params) || sortsBySpend(params));
  if (spendOfRows) {
    await forEachInTurns(all, (row) => Object.assign(row, spendOfRows([row])));
    Object.assign(totals, spendOfRows(all));
    Object.assign(foundTotals, spendOfRows(found));
  }

  const { pageSize } = options;
  const pages = Math.max(1, Math.ceil(found.length / pageSize));
  const page = Math.min(options.page, pages);
  if (params.sort === 'users') await countUsersBy(report.runner, report.query({ measures: [] }), by, found, totals);
  const shown = (await sortRows(report, by, found, page * pageSize, params, options)).slice((page - 1) * pageSize);
  const rows = shown.map(({ row }) => row);
  if (params.users && params.sort !== 'users')
    await countUsersBy(report.runner, report.query({ measures: [] }), by, rows, totals);
  const trendDays = options.hasTrends && wantsChange(params) ? await addTrends(report, by, rows) : undefined;
  const data = {
    scope: await report.describe(),
    by,
    totals,
    found: { ...sumCounts(found), rows: found.length },
    page,
    pages,
    rows: await mapInTurns(shown, ({ subject, row }): BreakdownRow => {
      const measures: Measures & Partial<Record<DimensionName, number>> = { ...row };
      delete measures[by];
      return { ...subject, ...(measures as Measures) };
    }),
    ...(trendDays && { trendDays: { from: formatDay(trendDays.from), to: formatDay(trendDays.to) } }),
  };
  return { data, found: foundTotals };
}

/** Every value with a click or an impression, and if `compared` with a click before. `none` is a row of zeros. */
async function listRows(
  report: Report,
  by: DimensionName,
  compared: boolean,
  { isForPeople, hasOwed }: BreakdownOptions,
): Promise<{ rows: Row[]; none: Measures }> {
  const before = compared && !(await isBeforeFirstDay(report)) ? await sumPeriodBefore(report, [by]) : null;
  const owed = hasOwed ? await sumOwed(report, by, hasOwed) : null;
  const sums = await report.sum({ measures: SUMMED, by: [by] });
  const hasImpressions = sums.some(({ impressions }) => impressions > 0);
  const unmeasured = isForPeople && hasImpressions ? await findAdsWithoutImpressions(report) : [];
  const without =
    unmeasured.length > 0 ? await report.sum({ measures: ['counted'], by: [by], within: { ad: unmeasured } }) : [];

  const none: Measures = { counted: 0, filtered: 0, impressions: 0 };
  if (compared) none.before = before && 0;
  if (hasOwed) none.owed = owed && 0;
  const rows = new Map<number, Row>();
  function rowOf(sum: Record<DimensionName, number>): Row {
    if (!rows.has(sum[by])) rows.set(sum[by], Object.assign({} as Row, none, { [by]: sum[by] }));
    return rows.get(sum[by])!;
  }
  await forEachInTurns(sums, (sum) => {
    const row = rowOf(sum);
    for (const measure of SUMMED) row[measure] = sum[measure];
  });
  await forEachInTurns(before ?? [], (sum) => (rowOf(sum).before! += sum.counted));
  await forEachInTurns(owed ?? [], (sum) => (rowOf(sum).owed = sum.owed));
  await forEachInTurns(without, (sum) => (rowOf(sum).withoutImpressions = sum.counted));
  return { rows: [...rows.values()], none };
}

/** A breakdown that the sums can give does not fail because the click log is busy. */
async function sumOwed(
  report: Report,
  by: DimensionName,
  wanted: true | 'if quick',
): Promise<Record<DimensionName | 'owed', number>[] | null> {
  const owed = { measures: ['owed'], by: [by] } as const;
  if (wanted === 'if quick' && (await report.runner.check(report.query(owed))).isFromLog) {
    const { counted, filtered } = sumCounts(await report.storedDays());
    if (counted + filtered > MAX_QUICK_CLICKS) {
      const ofAds = await report.sum({ measures: ['owed'], filter: filterOn('ad', report.filter) });
      return ofAds.length === 0 ? [] : null;
    }
  }
  try {
    return await report.sumIfComplete(owed);
  } catch (error) {
    if (isClickLogBusy(error)) return null;
    throw error;
  }
}

/**
 * Resolves to the function that gives the spend of some rows together, or to nothing if no spend is given. Unless it is
 * `needed`, it reads the click log only where `owed` has done so.
 */
async function sumSpendBy(
  report: Report,
  by: DimensionName,
  { owed }: Measures,
  needed: boolean,
): Promise<((rows: Row[]) => SpendFigures) | undefined> {
  const currency = await report.currency();
  if (currency === null) return undefined;
  if (!needed && owed === null) return () => UNKNOWN_SPEND;
  const priced = report.query({ measures: ['owed'], by: [by, 'price'] });
  if (!needed && owed === undefined && (await report.runner.check(priced)).isFromLog) return undefined;
  const sums = await spendIfKnown(report, { by: [by] });
  if (!sums) return () => UNKNOWN_SPEND;
  const spent = new Map<number, Spent>(sums.map((sum) => [sum[by], sum]));
  const addRow = (total: Spent, row: Row): Spent => addSpent(total, spent.get(row[by]) ?? NOTHING_SPENT);
  return (rows) => spendFigures(rows.reduce(addRow, NOTHING_SPENT), currency);
}

function addUp(rows: Row[], none: Measures): Measures {
  const total = { ...none };
  for (const measure of [...SUMMED, 'withoutImpressions', 'owed', 'before'] as const) {
    const sum = rows.reduce((sum, row) => sum + (row[measure] ?? 0), 0);
    if (sum > 0) total[measure] = sum;
  }
  return total;
}

/** The ads that had more than a few of their clicks on days for which they sent no impression. */
async function findAdsWithoutImpressions(report: Report): Promise<number[]> {
  const filter = filterOn('ad', report.filter);
  const balances = new Map<number, number>();
  for (const days of await chunksOfDays(report)) {
    const daily = { measures: ['counted', 'impressions'], by: ['ad'], interval: 'day' } as const;
    for (const { ad, counted, impressions } of await report.sum({ ...daily, filter, range: inDays(days) })) {
      const excess = (impressions === 0 ? counted : 0) - counted * TOLERATED_WITHOUT_IMPRESSIONS;
      balances.set(ad, (balances.get(ad) ?? 0) + excess);
    }
  }
  return [...balances].filter(([, excess]) => excess > 0).map(([ad]) => ad);
}

async function sortRows(
  report: Report,
  by: DimensionName,
  rows: Row[],
  count: number,
  { sort, order, lang }: Params,
  { isForPeople }: BreakdownOptions,
): Promise<{ subject: Subject; row: Row }[]> {
  const sign = (order ?? (sort === 'name' ? 'asc' : 'desc')) === 'asc' ? 1 : -1;
  if (sort !== 'name') {
    const byFigure = figureOrder(sort, sign, isForPeople);
    return leading(report, by, rows, count, (a, b) => byFigure(a, b) || byCounted(a, b));
  }
  const byName = nameOrder(lang);
  return (await named(report, by, rows)).sort((a, b) => sign * byName(a.subject, b.subject)).slice(0, count);
}

async function addTrends(report: Report, by: DimensionName, rows: Row[]): Promise<Days> {
  const { from, to } = daysSoFar(report);
  const length = Math.min(Math.max(to - from + 1, TREND_DAYS.fewest), TREND_DAYS.most);
  const days = { from: to - length + 1, to };
  const within = by === 'ad' ? { ad: rows.map(({ ad }) => ad) } : undefined;
  const daily = report.query({ measures: ['counted'], by: [by], within, range: inDays(days), interval: 'day' });
  const { rows: sums, incompleteDays } = await report.runner.run(daily);
  const blank = Array.from({ length }, (_, index) => (incompleteDays.includes(days.from + index) ? null : 0));
  const trends = new Map(rows.map((row) => [row[by], (row.trend = [...blank] as (number | null)[])]));
  for (const sum of sums) {
    const [trend, index] = [trends.get(sum[by]), report.calendar.dayOf(sum.time) - days.from];
    if (trend && trend[index] !== null) trend[index] = sum.counted;
  }
  return days;
}
