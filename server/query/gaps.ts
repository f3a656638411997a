// The days for which a query's answer may be too low, because details of them are gone.
import type { Calendar } from '@/lib/calendar';
import { filterOn } from '@/lib/dimensions';
import { isClicks, type Measure } from '@/lib/measures';
import { listDaysWithOldCredits } from '@/server/store/blacklist/history';
import { findLogGaps, findPrunedImpressionDays } from '@/server/store/click-log/coverage';
import { listDays } from '@/server/store/dashboard/days';
import { selectByDays } from '@/server/store/dashboard/selection';
import type { Session } from '@/server/store/session';
import { canHaveLabelGaps, findLabelGaps } from '@/server/store/sums/label-gaps';
import { readSums } from '@/server/store/sums/read-sums';
import { OWED_DAYS, type SumTable } from '@/server/store/sums/tables';
import { daysOfRange } from './from-log';
import type { Step } from './planner';
import type { Query } from './query';

/** The days on which the query's ads have owed clicks, in order. */
export async function listOwedDays(db: Session, calendar: Calendar, query: Query): Promise<number[]> {
  const [filter, whole] = [filterOn('ad', query.filter), daysOfRange(calendar, query.range)];
  const days: number[] = [];
  for (const { selection, ...span } of await selectByDays(db, query.scope, filter, whole)) {
    const request = { table: OWED_DAYS, measures: OWED_DAYS.values, span, by: [], byTime: true };
    const { keys, values } = await readSums(db, { ...request, filter: { ad_id: selection.ad } });
    days.push(...keys[0]!.filter((_, index) => values[0]![index] !== 0));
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
    const gaps = daysOf(await findLogGaps(db, span));
    if (measure !== 'owed') return gaps;
    const pruned = daysOf((await listDays(db, span)).filter((day) => day.countersPruned));
    const unknown = new Set([...gaps, ...pruned, ...(await listDaysWithOldCredits(db, span))]);
    return unknown.size > 0 ? (await listOwedDays(db, calendar, query)).filter((day) => unknown.has(day)) : [];
  }

  const days: number[][] = [];
  for (const { source, measures } of steps) {
    if (source !== 'log') days.push(await gapsOfTable(source));
    else for (const measure of measures) days.push(await gapsOfLog(measure));
  }
  return [...new Set(days.flat())].sort((a, b) => a - b);
}
