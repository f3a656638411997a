// Gross, filtered and billable clicks, with what each rule filtered.
import { compareIds, compareText } from '@/lib/click';
import { FILTER_NAMES, type FilterName } from '@/lib/corrections';
import { formatDay } from '@/lib/days';
import type { DimensionName } from '@/lib/dimensions';
import { groupItems } from '@/lib/group-items';
import type { TrafficData, TrafficFigures, TrafficGroup, TrafficSort } from '@/lib/invalid-traffic';
import type { Days } from '@/lib/views/filter';
import { invalidRate, type Subject } from '@/lib/views/rows';
import { forEachInTurns, mapInTurns } from '@/server/columns/sliceable';
import { inDays } from '@/server/query/query';
import { verdictOfKey } from '@/server/store/fold/folded-tables';
import { leading } from './ranking';
import { CLICKS, datesWithin, type Report } from './report';
import { chunksOfDays, type SortKey } from './row-paging';
import { spendFigures, spendOf } from './spend';

const PAGE_ROWS = 50;
const KEYS_IN_A_DAY = 2 ** 32;
const NO_RULE = Object.fromEntries(FILTER_NAMES.map((rule) => [rule, 0])) as TrafficFigures['byRule'];

/** Holds its value's number under the name of the dimension. */
type Sums = TrafficFigures & { day?: number } & Record<DimensionName, number>;

export interface NamedTraffic {
  /** Absent when the rows are days. */
  subject?: Subject;
  row: Sums;
}

export const isByDay = (by: TrafficGroup): boolean => by === 'day' || by === 'ad_day';
const groupingsOf = (by: TrafficGroup): DimensionName[] => (by === 'day' ? [] : [by === 'ad_day' ? 'ad' : by]);

export function noTraffic(): TrafficFigures {
  return { gross: 0, filtered: 0, byRule: NO_RULE, counted: 0, owed: 0, incomplete: false, billable: 0 };
}

/** Changes `total`. Rows share one `byRule` until a rule has filtered something, so that is replaced and not changed. */
export function addTraffic<Total extends TrafficFigures>(total: Total, part: Partial<TrafficFigures>): Total {
  const { counted = 0, filtered = 0, owed = 0, byRule = NO_RULE, incomplete = false } = part;
  total.counted += counted;
  total.filtered += filtered;
  total.gross += counted + filtered;
  total.owed = total.owed === null || owed === null ? null : total.owed + owed;
  total.billable = total.owed === null ? null : total.counted - total.owed;
  total.incomplete ||= incomplete;
  if (byRule !== NO_RULE) {
    total.byRule = { ...total.byRule };
    for (const [rule, clicks] of Object.entries(byRule)) total.byRule[rule as FilterName] += clicks;
  }
  return total;
}

/** The days for which the click log cannot say what each rule filtered, or what is owed. */
async function findLacking(report: Report, by: DimensionName[], days: Days): Promise<number[]> {
  const range = inDays(days);
  const rules = await report.runner.check(report.query({ measures: ['filtered'], by: [...by, 'rule'], range }));
  const others = await report.runner.check(report.query({ measures: ['counted', 'owed'], by, range }));
  return [...rules.incompleteDays, ...others.incompleteDays];
}

export async function findIncompleteDays(report: Report, by: TrafficGroup): Promise<string[]> {
  return datesWithin(await findLacking(report, groupingsOf(by), report.days), report.days);
}

/** The days in spans that are wholly complete or wholly incomplete, so that only the rows of the latter are marked. */
async function spansOf(report: Report, by: DimensionName[], days: Days): Promise<(Days & { incomplete: boolean })[]> {
  const lacking = new Set(await findLacking(report, by, days));
  const spans: (Days & { incomplete: boolean })[] = [];
  for (const { day, countersPruned } of await report.storedDays(days)) {
    const incomplete = Boolean(countersPruned) || lacking.has(day);
    if (spans.at(-1)?.incomplete === incomplete) spans.at(-1)!.to = day;
    else spans.push({ from: day, to: day, incomplete });
  }
  return spans;
}

export async function sumTraffic(report: Report, by: DimensionName[], isDaily: boolean, days: Days): Promise<Sums[]> {
  const [dimension] = by;
  const rows = new Map<number, Sums>();
  function add(sum: Record<DimensionName | 'time', number>, part: Partial<TrafficFigures>): void {
    const day = isDaily ? report.calendar.dayOf(sum.time) : undefined;
    const key = (day ?? 0) * KEYS_IN_A_DAY + (dimension ? sum[dimension] : 0);
    const row = rows.get(key) ?? (noTraffic() as Sums);
    row.day = day;
    if (dimension) row[dimension] = sum[dimension];
    rows.set(key, addTraffic(row, part));
  }
  for (const { incomplete, ...span } of await spansOf(report, by, days)) {
    const shape = { by, range: inDays(span), interval: isDaily ? ('day' as const) : undefined };
    const rules = await report.answer({ ...shape, measures: ['filtered'], by: [...by, 'rule'] });
    // The rules must add up to the filtered clicks, so both are of the same moment of the log.
    const source = rules.isFromLog && rules.incompleteDays.length === 0 ? 'log' : undefined;
    const owed = await report.sumIfComplete({ ...shape, measures: ['owed'] });
    const clicks = await report.answer({ ...shape, measures: CLICKS }, source);
    await forEachInTurns(clicks.rows, (sum) =>
      add(sum, { counted: sum.counted, filtered: sum.filtered, owed: owed && 0, incomplete }),
    );
    await forEachInTurns(owed ?? [], (sum) => add(sum, { owed: sum.owed }));
    await forEachInTurns(rules.rows, (sum) =>
      add(sum, { byRule: { [verdictOfKey(sum.rule)]: sum.filtered } as typeof NO_RULE }),
    );
  }
  return [...rows.values()];
}

/** Sets the spend of one chunk's rows. It is null where `owed` is. */
export async function addSpend(
  report: Report,
  by: TrafficGroup | 'total',
  rows: Sums[],
  currency: string,
): Promise<void> {
  if (rows.length === 0) return;
  const [dimension] = by === 'total' ? [] : groupingsOf(by);
  const keyOf = (day: number | undefined, row: Record<DimensionName, number>): number =>
    (day ?? 0) * KEYS_IN_A_DAY + (dimension ? row[dimension] : 0);
  const days = [...new Set(rows.flatMap(({ day }) => day ?? []))];
  const daily = days.length > 0 && { range: inDays({ from: Math.min(...days), to: Math.max(...days) }) };
  const answer = await spendOf(report, {
    by: dimension ? [dimension] : [],
    ...(daily && { ...daily, interval: 'day' }),
  });
  const spent = new Map(
    answer.rows.map((row) => [keyOf(daily ? report.calendar.dayOf(row.time) : undefined, row), row]),
  );
  await forEachInTurns(rows, (row) => {
    const found = spent.get(keyOf(row.day, row));
    const isKnown = daily ? !answer.incompleteDays.includes(row.day!) : answer.incompleteDays.length === 0;
    row.spend = found && isKnown && row.owed !== null ? spendFigures(found, currency).spend : null;
  });
}

/** Rows by day are read some days at a time. */
export async function* trafficChunks(report: Report, by: TrafficGroup, days: Days): AsyncGenerator<Sums[]> {
  for (const span of by === 'ad_day' ? await chunksOfDays(report, days) : [days])
    yield await sumTraffic(report, groupingsOf(by), isByDay(by), span);
}

export async function nameTraffic(report: Report, by: TrafficGroup, rows: Sums[]): Promise<NamedTraffic[]> {
  const [dimension] = groupingsOf(by);
  if (!dimension) return rows.map((row) => ({ row }));
  const all: NamedTraffic[][] = [];
  for (const [day, some] of groupItems(rows, (row) => row.day)) {
    const ids = some.map((row) => row[dimension]);
    const subjects = await report.name(dimension, ids, day);
    all.push(await mapInTurns(some, (row) => ({ subject: subjects.get(row[dimension])!, row })));
  }
  return all.flat();
}

/** New clicks do not change it, so that paging neither skips nor repeats a row. */
export function sortKeyOf({ subject, row }: NamedTraffic): SortKey {
  return subject?.ad ? [row.day ?? 0, '', subject.key] : [row.day ?? 0, subject?.key ?? '', ''];
}

export function toTrafficRow({ subject, row }: NamedTraffic): Omit<TrafficData['rows'][number], 'key' | 'subject'> {
  const { day, gross, filtered, byRule, counted, owed, incomplete, billable, spend } = row;
  const { ad, group } = subject ?? {};
  return {
    date: day === undefined ? null : formatDay(day),
    adId: ad?.adId ?? null,
    name: ad?.name ?? null,
    advertiser: ad?.advertiser ?? (group?.dimension === 'advertiser' ? group.name : null),
    gross,
    filtered,
    byRule,
    counted,
    owed,
    incomplete,
    billable,
    ...(spend !== undefined && { spend }),
  };
}

export async function loadTraffic(
  report: Report,
  { by, sort, order, page: wanted }: { by: TrafficGroup; sort: TrafficSort; order: 'asc' | 'desc'; page: number },
): Promise<TrafficData> {
  const [dimension] = groupingsOf(by);
  const sign = order === 'asc' ? 1 : -1;
  const figureOf = (row: Sums): number => (sort === 'rate' ? invalidRate(row) : sort === 'name' ? 0 : row[sort]) ?? -1;
  const keySign = sort === 'name' ? sign : 1;
  const compare = (a: Sums, b: Sums): number =>
    sign * (figureOf(a) - figureOf(b)) || keySign * ((a.day ?? 0) - (b.day ?? 0));
  const ascending = dimension === 'ad' ? compareIds : compareText;
  const compareKeys = keySign > 0 ? ascending : (a: string, b: string): number => ascending(b, a);

  const total = noTraffic();
  let [first, rowCount]: [NamedTraffic[], number] = [[], 0];
  for await (const rows of trafficChunks(report, by, report.days)) {
    await forEachInTurns(rows, (row) => addTraffic(total, row));
    rowCount += rows.length;
    const leaders = dimension
      ? await leading(report, dimension, rows, wanted * PAGE_ROWS, compare, compareKeys)
      : await nameTraffic(report, by, rows);
    // Rows that compare as equal are of one day, and so of one chunk, where they are already in order.
    first = first.concat(leaders).sort((a, b) => compare(a.row, b.row));
    first.length = Math.min(first.length, wanted * PAGE_ROWS);
  }
  const pages = Math.max(1, Math.ceil(rowCount / PAGE_ROWS));
  const page = Math.min(wanted, pages);
  const shown = first.slice((page - 1) * PAGE_ROWS);
  // An ad that moved has the advertiser of the row's own day.
  if (by === 'ad_day') for (const each of shown) Object.assign(each, ...(await nameTraffic(report, by, [each.row])));
  const rows = shown.map((each) => ({
    key: JSON.stringify(sortKeyOf(each)),
    ...toTrafficRow(each),
    ...(each.subject && !each.subject.ad && { subject: each.subject }),
  }));
  return { from: formatDay(report.days.from), to: formatDay(report.days.to), by, total, rows, page, pages, rowCount };
}
