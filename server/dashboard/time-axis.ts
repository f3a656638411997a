// The times that a trend is drawn over.
import type { Calendar } from '@/lib/calendar';
import { DAY_MS, MINUTE_MS, minuteOf, monthOf, weekOf } from '@/lib/days';
import type { Interval } from '@/lib/views/dashboard';
import type { Days } from '@/lib/views/filter';
import type { Point } from '@/lib/views/rows';
import { AppError } from '@/server/errors';
import type { Span } from '@/server/store/sums/request';
import type { Report } from './report';
import { lastMinutes, minutesOfDays, startOfMinute } from './spans';

const DEFAULT_MINUTES = 60;

/** The most days that can be drawn at each interval. */
export type DayLimits = Record<Interval, number>;

export interface TimeAxis {
  interval: Interval;
  span: Span;
  /** The days that the span touches. */
  days: Days;
  /** The span is those days whole. */
  isWholeDays: boolean;
  /** It reaches the present. */
  unfinished: boolean;
  /** Several days were chosen, and only the end of them is drawn. */
  ignoresRange: boolean;
}

export interface AxisParams {
  interval?: Interval;
  minutes?: number;
  start?: string;
  end?: string;
}

/** With no interval: the latest minutes, or the last day whole if that has ended. With one: the range. */
export async function timeAxisOf(report: Report, params: AxisParams, limits: DayLimits): Promise<TimeAxis> {
  const { interval, minutes, start, end } = params;
  if (start ?? end) return zoomedAxis(report, params, limits);
  const { calendar, now, today, days: chosen, includesToday: unfinished } = report;
  const isOneDay = chosen.from === chosen.to;
  if (interval && minutes === undefined) {
    const days = await fitDays(report, interval, limits[interval]);
    const span = minutesOfDays(calendar, days);
    return {
      interval,
      span,
      days,
      isWholeDays: true,
      unfinished: days.from <= today && today <= days.to,
      ignoresRange: false,
    };
  }
  const lastDay = minutesOfDays(calendar, { from: chosen.to, to: chosen.to });
  const span = unfinished
    ? lastMinutes(now, minutes ?? DEFAULT_MINUTES)
    : { from: interval ? lastDay.to - minutes! + 1 : lastDay.from, to: lastDay.to };
  const days = { from: calendar.dayOf(startOfMinute(span.from)), to: calendar.dayOf(startOfMinute(span.to)) };
  return {
    interval: interval ?? 'minute',
    span,
    days,
    isWholeDays: false,
    unfinished,
    ignoresRange: !interval && !isOneDay,
  };
}

function zoomedAxis({ calendar, now }: Report, params: AxisParams, limits: DayLimits): TimeAxis {
  const { interval = 'minute', minutes, start, end } = params;
  if (!start || !end || minutes !== undefined) {
    throw new AppError('bad_request', 'Give "start" and "end" together, and without "minutes".');
  }
  const span = { from: minuteOf(Date.parse(start)), to: minuteOf(Date.parse(end)) };
  if (span.from > span.to) throw new AppError('bad_request', '"start" must not be after "end".');
  if (span.to - span.from >= (limits[interval] * DAY_MS) / MINUTE_MS) throw tooLong(interval, limits[interval]);
  const days = { from: calendar.dayOf(Date.parse(start)), to: calendar.dayOf(Date.parse(end)) };
  const unfinished = span.from <= minuteOf(now) && minuteOf(now) <= span.to;
  return { interval, span, days, isWholeDays: false, unfinished, ignoresRange: false };
}

/** A range that is too long loses the days before its first click and after its last, which are all zero. */
async function fitDays(report: Report, interval: Interval, maxDays: number): Promise<Days> {
  const { days } = report;
  if (days.to - days.from < maxDays) return days;
  const stored = await report.storedDays();
  const fitted = { from: stored[0]?.day ?? days.to, to: stored.at(-1)?.day ?? days.to };
  if (fitted.to - fitted.from < maxDays) return fitted;
  throw tooLong(interval, maxDays);
}

function tooLong(interval: Interval, maxDays: number): AppError {
  const limit = `A series by ${interval} covers at most ${maxDays} ${maxDays === 1 ? 'day' : 'days'} here`;
  const fix = ['minute', 'hour'].includes(interval) ? 'ask for fewer days or a longer interval' : 'ask for fewer days';
  return new AppError('bad_request', `${limit}; ${fix}.`);
}

/** The first minute of each point. The first point may be part of an hour, a week or a month. */
export function pointStarts(calendar: Calendar, { interval, span }: TimeAxis): number[] {
  const starts = [span.from];
  const after = (start: number): number => {
    if (interval === 'minute') return start + 1;
    if (interval === 'hour') return start + 60 - calendar.minuteOfHour(startOfMinute(start));
    const day = calendar.dayOf(startOfMinute(start));
    const last = interval === 'day' ? day : (interval === 'week' ? weekOf : monthOf)(day).to;
    return minuteOf(calendar.startOf(last + 1));
  };
  for (let next = after(span.from); next <= span.to; next = after(next)) starts.push(next);
  return starts;
}

/** Adds rows, which are in the order of their times, to the points that they fall in. A point with no row is zero. */
export function pointsAt(starts: number[], rows: Point[]): Point[] {
  const points = starts.map((time) => ({ time, counted: 0, filtered: 0 }));
  let index = 0;
  for (const { time, counted, filtered } of rows) {
    while (index + 1 < starts.length && starts[index + 1]! <= time) index++;
    points[index]!.counted += counted;
    points[index]!.filtered += filtered;
  }
  return points;
}
