// The days for which a query's answer may be too low, because details of them are gone.
import type { Calendar } from '@/lib/calendar';
import { filterOn } from '@/lib/dimensions';
import { isClicks, isOfCosts, isOwed, type Measure } from '@/lib/measures';
import { listDaysWithOldCredits } from '@/server/store/blacklist/history';
import { findLogGaps, findPrunedImpressionDays } from '@/server/store/click-log/coverage';
import { listCostDays } from '@/server/store/costs/costs';
import { lacksOwedCosts, listPrunedDays } from '@/server/store/costs/owed-costs';
import { listDays } from '@/server/store/dashboard/days';
import { type DatedSelection, selectByDays } from '@/server/store/dashboard/selection';
import type { Session } from '@/server/store/session';
import { canHaveLabelGaps, findLabelGaps } from '@/server/store/sums/label-gaps';
import { readSums } from '@/server/store/sums/read-sums';
import { AD_DAYS, AD_IMPRESSION_DAYS, OWED_DAYS, type SumTable } from '@/server/store/sums/tables';
import { daysOfRange } from './from-log';
import { isKeptWhenPruned, type Step } from './planner';
import { narrow, type Query } from './query';

/** The only days on which the measures can be above 0 for the query's ads, in order. Undefined for all days. */
export async function listDaysWith(
  db: Session,
  calendar: Calendar,
  query: Query,
  measures: Measure[],
): Promise<number[] | undefined> {
  if (!measures.every((measure) => isOwed(measure) || isOfCosts(measure))) return undefined;
  const days = new Set(measures.includes('owed') ? await listOwedDays(db, calendar, query) : []);
  const ofCosts = measures.filter(isOfCosts);
  for (const { selection, ...span } of ofCosts.length > 0 ? await selectAds(db, calendar, query) : [])
    for (const day of await listCostDays(db, span, { ads: selection.ad, isOwed: ofCosts.every(isOwed) })) days.add(day);
  return [...days].sort((a, b) => a - b);
}

async function selectAds(db: Session, calendar: Calendar, query: Query): Promise<DatedSelection[]> {
  const parts = await selectByDays(db, query.scope, filterOn('ad', query.filter), daysOfRange(calendar, query.range));
  return parts.map((part) => ({ ...part, selection: narrow(part.selection, query.within) }));
}

/** The days on which the query's ads have owed clicks, in order. */
function listOwedDays(db: Session, calendar: Calendar, query: Query): Promise<number[]> {
  return listDaysIn(db, calendar, query, OWED_DAYS);
}

/** The days on which the query's ads have any of the table's measures, in order. */
async function listDaysIn(db: Session, calendar: Calendar, query: Query, table: SumTable): Promise<number[]> {
  const days: number[] = [];
  for (const { selection, ...span } of await selectAds(db, calendar, query)) {
    const request = { table, measures: table.values, span, by: [], byTime: true };
    const { keys, values } = await readSums(db, { ...request, filter: { ad_id: selection.ad } });
    days.push(...keys[0]!.filter((_, index) => values.some((column) => column[index] !== 0)));
  }
  return days;
}

export async function findGaps(db: Session, calendar: Calendar, query: Query, steps: Step[]): Promise<number[]> {
  const span = daysOfRange(calendar, query.range);
  const daysOf = (rows: { day: number }[]): number[] => rows.map(({ day }) => day);

  async function gapsOfTable(table: SumTable): Promise<number[]> {
    if (table.keys[0] === 'minute') return daysOf((await listDays(db, span)).filter((day) => day.minutesPruned));
    return canHaveLabelGaps(table) ? daysOf((await findLabelGaps(db, span)).filter((gap) => gap.isPruned)) : [];
  }

  async function gapsOfLog(measure: Measure): Promise<number[]> {
    if (!isClicks(measure)) return findPrunedImpressionDays(db, span);
    if (isOfCosts(measure)) return gapsOfCosts(measure);
    const gaps = daysOf(await findLogGaps(db, span));
    if (measure !== 'owed') return gaps;
    const pruned = daysOf((await listDays(db, span)).filter((day) => day.countersPruned));
    const unknown = new Set([...gaps, ...pruned, ...(await listDaysWithOldCredits(db, span))]);
    return unknown.size > 0 ? (await listOwedDays(db, calendar, query)).filter((day) => unknown.has(day)) : [];
  }

  async function gapsOfCosts(measure: Measure): Promise<number[]> {
    const pruned = isOwed(measure)
      ? await listPrunedDays(db, span)
      : daysOf((await findLogGaps(db, span)).filter((gap) => gap.pruned > 0));
    const withCosts = pruned.length > 0 ? (await listDaysWith(db, calendar, query, [measure]))! : [];
    const gaps = pruned.filter((day) => withCosts.includes(day));
    if (gaps.length === 0 || !isKeptWhenPruned(query, measure)) return gaps;
    const lost: number[] = [];
    for (const { selection, from, to } of await selectAds(db, calendar, query))
      for (const day of gaps)
        if (day >= from && day <= to && (await lacksOwedCosts(db, day, selection.ad))) lost.push(day);
    return lost;
  }

  const days: number[][] = [];
  for (const { source, measures } of steps) {
    if (source === 'conversions') continue;
    if (source !== 'log') days.push(await gapsOfTable(source));
    else for (const measure of measures) days.push(await gapsOfLog(measure));
  }
  const gaps = [...new Set(days.flat())].sort((a, b) => a - b);
  if (query.scope.advertiser === null || gaps.length === 0) return gaps;
  // Naming any other day would tell an advertiser that others had clicks on it.
  const tables = new Set(query.measures.map((measure) => (measure === 'impressions' ? AD_IMPRESSION_DAYS : AD_DAYS)));
  const own = new Set<number>();
  for (const table of tables) for (const day of await listDaysIn(db, calendar, query, table)) own.add(day);
  return gaps.filter((day) => own.has(day));
}
