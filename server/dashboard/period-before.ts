// What a range is compared with: as many days just before it. When it reaches today, their last day stops at this time.
import type { DimensionName } from '@/lib/dimensions';
import type { Days } from '@/lib/views/filter';
import type { Counts } from '@/lib/views/rows';
import { inDays, inMinutes, type Row } from '@/server/query/query';
import { findLatestDayInScope } from '@/server/store/dashboard/own-data';
import { CLICKS, type Report } from './report';
import { minutesOfDays, sameMinuteOn } from './spans';

/** Days that have not come would count as zero, and so look like a fall. */
export function daysSoFar({ days, today, includesToday }: Report): Days {
  return includesToday ? { from: days.from, to: today } : days;
}

export function daysBefore(report: Report): Days {
  const { from, to } = daysSoFar(report);
  return { from: 2 * from - to - 1, to: from - 1 };
}

/** A group may come twice. Null when a part of the period is no longer known, or the range has not begun. */
export async function sumPeriodBefore<By extends DimensionName = never>(
  report: Report,
  by: By[] = [],
): Promise<Row<keyof Counts, By>[] | null> {
  const { calendar, now, today, days } = report;
  if (days.from > today) return null;
  const earlier = daysBefore(report);
  const sumDays = (some: Days): Promise<Row<keyof Counts, By>[] | null> =>
    report.sumIfComplete({ measures: CLICKS, by, range: inDays(some) });
  if (!report.includesToday) return sumDays(earlier);
  const whole = earlier.from < earlier.to ? await sumDays({ ...earlier, to: earlier.to - 1 }) : [];
  const { from } = minutesOfDays(calendar, { from: earlier.to, to: earlier.to });
  const range = inMinutes({ from, to: sameMinuteOn(calendar, now, earlier.to) });
  const soFar = whole && (await report.sumIfComplete({ measures: CLICKS, by, range }));
  return soFar && whole.concat(soFar);
}

/** Against a period that began before the first day with clicks, any traffic would look like a leap. */
export async function isBeforeFirstDay(report: Report): Promise<boolean> {
  const { from } = daysBefore(report);
  return from < ((await report.runner.read((db) => findLatestDayInScope(db, report.scope, from))) ?? Infinity);
}
