// Steps from the filter bar's days to the period before or after them.
import { formatDay, monthOf, weekOf } from '@/lib/days';
import { type Days, daysOfRange, type Filter, type Range } from './filter';

const MONTH_RANGES: Range[] = ['this-month', 'last-month'];
const WEEK_RANGES: Range[] = ['this-week', 'last-week'];
const DAY_RANGES: Range[] = ['today', 'yesterday', '7d', '30d'];

const isSame = (a: Days, b: Days): boolean => a.from === b.from && a.to === b.to;

/**
 * A calendar week or month steps to another, and any other days step by their number. No step passes today, and there is
 * none (null) after a period that reaches it. Days that have a name get it, so that they move on at midnight.
 */
export function stepPeriod(days: Days, range: Range | undefined, step: -1 | 1, today: number): Filter | null {
  if (step > 0 && days.to >= today) return null;
  const isOne = (names: Range[], periodOf: typeof monthOf): boolean =>
    range ? names.includes(range) : isSame(days, periodOf(days.from));
  const [names, periodOf] = isOne(MONTH_RANGES, monthOf)
    ? [MONTH_RANGES, monthOf]
    : isOne(WEEK_RANGES, weekOf)
      ? [WEEK_RANGES, weekOf]
      : [DAY_RANGES];
  const length = days.to - days.from + 1;
  const period = periodOf?.(step > 0 ? days.to + 1 : days.from - 1);
  const to = Math.min(period?.to ?? days.to + step * length, today);
  const next = { from: period ? Math.min(period.from, to) : to - length + 1, to };
  const named = names.find((name) => isSame(daysOfRange(name, today), next));
  return named ? { range: named } : { from: formatDay(next.from), to: formatDay(next.to) };
}
