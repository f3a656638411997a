// The overview's charts. They follow every batch, so unless `allFilters` is set they leave out a filter that the sums
// by minute cannot apply, and name it.
import { TICK_MS } from '@/lib/days';
import { type FilterField, filterOn, filtersOn } from '@/lib/dimensions';
import type { OverviewData, PanelParams } from '@/lib/views/dashboard';
import type { Filter, Panel } from '@/lib/views/filter';
import { filtersBeyondAds, hasLogFilter, unapplied } from '@/lib/views/needs-log';
import type { Chart, Counts, Point } from '@/lib/views/rows';
import { inDays, inMinutes } from '@/server/query/query';
import { daysSoFar } from './period-before';
import { CLICKS, type Report } from './report';
import { lastMinutes, minutesOfDays, startOfMinute } from './spans';
import { pointsAt } from './time-axis';

const PULSE_TICKS = 6;
const QUARTER_MINUTES = 15;
/** A longer range is drawn from its first day with clicks to its last, and if that is still longer, its end. */
const MAX_CHART_DAYS = 1000;

/** What a panel of minutes applies and leaves out. A filter by ad wins over one by province, unless `key` says. */
export function filterOfPanel(params: PanelParams, key?: 'ad'): { filter: Filter; ignored: FilterField[] } {
  if (hasLogFilter(params) || (params.allFilters && filtersBeyondAds(params))) return { filter: params, ignored: [] };
  const table = key ?? (filtersOn('ad').some((field) => params[field] !== undefined) ? 'ad' : 'province');
  return { filter: filterOn(table, params), ignored: unapplied(params, filtersOn(table)) };
}

/** For a panel that shows the present, whatever days are chosen. */
export function currentPanel(report: Report, ignored: Panel['ignored']): Panel {
  return { ignored: report.includesToday ? ignored : ['range', ...ignored] };
}

/** A point for every `width` units of the span. */
function pointsOf(
  rows: (Counts & { time: number })[],
  { from, to }: { from: number; to: number },
  timeOf: (unit: number) => number,
  width: number = 1,
): Point[] {
  const starts = Array.from({ length: Math.ceil((to - from + 1) / width) }, (_, index) => timeOf(from + index * width));
  return pointsAt(starts, rows);
}

export async function loadPulse(report: Report, params: PanelParams): Promise<OverviewData['pulse']> {
  const { filter, ignored } = filterOfPanel(params, 'ad');
  const tick = Math.floor(report.now / TICK_MS);
  const range = { unit: 'tick', from: tick - PULSE_TICKS + 1, to: tick } as const;
  const rows = await report.sum({ measures: CLICKS, filter, range, interval: 'tick' });
  const points = pointsOf(rows, range, (unit) => unit * TICK_MS);
  const finished = points.at(-2)!;
  const perSecond = (finished.counted + finished.filtered) / (TICK_MS / 1000);
  return {
    ...currentPanel(report, ignored),
    step: 'tick',
    points,
    until: (tick + 1) * TICK_MS - 1,
    unfinished: true,
    perSecond,
  };
}

export async function loadChart(report: Report, params: PanelParams): Promise<Chart> {
  const { calendar, now, today, days } = report;
  if (days.from !== days.to) return chartByDay(report);
  const { filter, ignored } = filterOfPanel(params);
  const isToday = days.to === today;
  const range = inMinutes(isToday ? lastMinutes(now, 60) : minutesOfDays(calendar, days));
  const rows = await report.sum({ measures: CLICKS, filter, range, interval: 'minute' });
  const points = pointsOf(rows, range, startOfMinute, isToday ? 1 : QUARTER_MINUTES);
  return {
    ignored,
    step: isToday ? 'minute' : 'quarter',
    points,
    until: startOfMinute(range.to + 1) - 1,
    unfinished: isToday,
  };
}

async function chartByDay(report: Report): Promise<Chart> {
  let { from, to } = daysSoFar(report);
  if (to - from >= MAX_CHART_DAYS) {
    const stored = await report.storedDays();
    to = stored.at(-1)?.day ?? to;
    from = Math.max(stored[0]?.day ?? to, to - MAX_CHART_DAYS + 1);
  }
  const rows = await report.sum({ measures: CLICKS, range: inDays({ from, to }), interval: 'day' });
  const points = pointsOf(rows, { from, to }, (day) => report.calendar.startOf(day));
  return {
    ignored: [],
    step: 'day',
    points,
    until: report.calendar.startOf(to + 1) - 1,
    unfinished: to === report.today,
  };
}
