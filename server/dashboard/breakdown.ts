import { formatDay } from '@/lib/days';
import { dimensionNamed, type ListedDimension } from '@/lib/dimensions';
import type { BreakdownData, BreakdownRow, Measures } from '@/lib/views/breakdown';
import type { Days } from '@/lib/views/filter';
import { mostCountedFirst, sumCounts } from '@/lib/views/rows';
import { hasLogFilter } from '@/lib/views/needs-log';
import { countUsers, type UserGroup } from '@/server/click-log/count-users';
import { sumImpressions } from '@/server/store/dashboard/sum-impressions';
import { unappliedByMinute } from './applicable';
import { matches, numberedPage, sortRows } from './arrange-rows';
import { findValues } from './groups';
import type { breakdownParams, Parsed } from './params';
import { daysSoFar, isBeforeFirstDay, sumPeriodBefore } from './period-before';
import { daysOf } from './query';
import { isLogKey, type SumReader } from './sum-reader';

/** A row's small trend ends with the range. A short range gets earlier days too, and a long one only its end. */
const TREND_DAYS = { fewest: 14, most: 31 };

type Params = Parsed<typeof breakdownParams>;

/** `ids` are the keys whose sums make up the row. */
type Row = BreakdownRow & Pick<UserGroup, 'ids'>;

function dimensionOf({ by, city, province }: Params): ListedDimension {
  return dimensionNamed(by ?? (city ? 'ad' : province ? 'city' : 'province'));
}

export const wantsUsers = ({ users, sort }: Params): boolean => users === true || sort === 'users';
export const wantsChange = ({ compared, sort }: Params): boolean => compared === true || sort === 'change';

export function breakdownNeedsLog(params: Params, today: number): boolean {
  const { key } = dimensionOf(params).source;
  if (hasLogFilter(params) || isLogKey(key) || wantsUsers(params)) return true;
  // The period before then ends with part of a day, which takes sums by minute.
  const needsMinutes = wantsChange(params) && daysOf(params, today).to >= today;
  return needsMinutes && (key === 'city' || unappliedByMinute(params, key).length > 0);
}

/** Without `paging`, it has all the rows and no trends. */
export async function loadBreakdown(
  sums: SumReader,
  params: Params,
  paging?: { page: number; pageSize: number },
): Promise<BreakdownData> {
  const dimension = dimensionOf(params);
  const all = await listRows(sums, dimension, wantsChange(params));
  // Unknown users are null, which does not make the other measures incomplete.
  const scope = await sums.scope();
  const found = all.rows.filter((row) => matches(row, params.search));
  if (params.sort === 'users') await addUsers(sums, dimension, found);
  const sorted = sortRows(found, params);
  const { rows, ...position } = paging ? numberedPage(sorted, paging) : { rows: sorted, page: 1, pages: 1 };
  if (wantsUsers(params)) {
    if (params.sort !== 'users') await addUsers(sums, dimension, rows);
    if (paging) await addUsers(sums, dimension, [all.total]);
  }
  const trendDays = paging && wantsChange(params) ? await addTrends(sums, dimension, rows) : undefined;
  return {
    scope,
    by: dimension.name,
    totals: withoutIds(all.total),
    found: { ...sumCounts(found), rows: found.length },
    ...position,
    rows: rows.map(withoutIds),
    ...(trendDays && { trendDays: { from: formatDay(trendDays.from), to: formatDay(trendDays.to) } }),
  };
}

function withoutIds<T extends Pick<Row, 'ids'>>(row: T): Omit<T, 'ids'> {
  const rest: Omit<T, 'ids'> & Partial<Pick<Row, 'ids'>> = { ...row };
  delete rest.ids;
  return rest;
}

/** Every value with a click or an impression, and if `compared` with a click before, most counted first. */
async function listRows(
  sums: SumReader,
  dimension: ListedDimension,
  compared: boolean,
): Promise<{ rows: Row[]; total: Measures & UserGroup }> {
  const { key } = dimension.source;
  const { days, filter } = sums.request;
  const before = compared && !(await isBeforeFirstDay(sums)) ? await sumPeriodBefore(sums, key) : null;
  const clicks = await sums.ofDays(days, key);
  const shown = await sums.read(({ db, selection }) => sumImpressions(db, { filter, selection }, days, key));
  const ids = [...new Set([...clicks, ...(before ?? [])].map(({ id }) => id).concat([...shown.keys()]))];
  const values = await sums.read(({ db }) => findValues(db, dimension, ids));

  const none: Measures = { counted: 0, filtered: 0, impressions: 0, ...(compared && { before: before && 0 }) };
  const total = { ...none, ids };
  const rows = new Map<string, Row>();
  for (const [id, value] of values) {
    if (!rows.has(value.key)) rows.set(value.key, { ...value, ...none, ids: [] });
    rows.get(value.key)!.ids.push(id);
  }
  function add(id: number, measure: 'counted' | 'filtered' | 'impressions' | 'before', amount: number): void {
    for (const row of [rows.get(values.get(id)!.key)!, total]) row[measure]! += amount;
  }
  for (const sum of clicks) for (const measure of ['counted', 'filtered'] as const) add(sum.id, measure, sum[measure]);
  for (const [id, impressions] of shown) add(id, 'impressions', impressions);
  for (const { id, counted } of before ?? []) add(id, 'before', counted);
  return { rows: [...rows.values()].sort(mostCountedFirst), total };
}

async function addUsers(sums: SumReader, { source }: ListedDimension, rows: (Measures & UserGroup)[]): Promise<void> {
  const { days } = sums.request;
  const log = await sums.log!.read({ days });
  const counts = sums.log!.gapsIn(days).length > 0 ? undefined : await countUsers(log, source.key, rows);
  for (const [index, row] of rows.entries()) Object.assign(row, counts?.[index] ?? { users: null });
}

async function addTrends(sums: SumReader, { source }: ListedDimension, rows: Row[]): Promise<Days> {
  const { from, to } = daysSoFar(sums.request.days, sums.request.today);
  const length = Math.min(Math.max(to - from + 1, TREND_DAYS.fewest), TREND_DAYS.most);
  const days = { from: to - length + 1, to };
  if (hasLogFilter(sums.request.filter) || isLogKey(source.key)) await sums.log!.read({ days });
  for (const row of rows) row.trend = [];
  for (let day = days.from; day <= days.to; day++) {
    const ofDay = await sums.ofWholeDays({ from: day, to: day }, source.key);
    const byId = new Map(ofDay?.map(({ id, counted }) => [id, counted]));
    for (const { trend, ids } of rows) trend!.push(ofDay && ids.reduce((sum, id) => sum + (byId.get(id) ?? 0), 0));
  }
  return days;
}
