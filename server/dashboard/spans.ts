// Spans of minutes, and their instants.
import type { Calendar } from '@/lib/calendar';
import { DAY_MS, MINUTE_MS, minuteOf } from '@/lib/days';
import type { Days } from '@/lib/views/filter';
import type { Span } from '@/server/store/sums/request';

/** All the minutes of some days: 1,380 or 1,500 of them on a day when clocks change. */
export function minutesOfDays(calendar: Calendar, { from, to }: Days): Span {
  return { from: minuteOf(calendar.startOf(from)), to: minuteOf(calendar.startOf(to + 1)) - 1 };
}

/** Ends with the unfinished minute. */
export function lastMinutes(now: number, count: number): Span {
  return { from: minuteOf(now) - count + 1, to: minuteOf(now) };
}

export const startOfMinute = (minute: number): number => minute * MINUTE_MS;

/** The minute of an earlier day in which the clock showed what it shows now, even if clocks have changed since. */
export function sameMinuteOn(calendar: Calendar, now: number, day: number): number {
  const offsetAt = (time: number): number => calendar.wallTime(time) - time;
  const wallTime = calendar.wallTime(now) - (calendar.dayOf(now) - day) * DAY_MS;
  const time = wallTime - offsetAt(wallTime - offsetAt(now));
  const { from, to } = minutesOfDays(calendar, { from: day, to: day });
  return Math.min(Math.max(minuteOf(time), from), to);
}
