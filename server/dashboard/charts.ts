import { TICK_MS } from '@/lib/days';
import type { OverviewData } from '@/lib/views/dashboard';
import type { Chart, Point } from '@/lib/views/rows';
import { listDays } from '@/server/store/dashboard/days';
import type { Sum } from '@/server/store/dashboard/sum-days';
import type { Span } from '@/server/store/dashboard/sum-minutes';
import { currentPanel } from './applicable';
import { daysSoFar } from './period-before';
import { lastMinutes, minutesOfDays, startOfMinute } from './spans';
import type { SumReader } from './sum-reader';

const PULSE_TICKS = 6;
const QUARTER_MINUTES = 15;
/** A longer range is drawn from its first day with clicks to its last, and if that is still longer, its end. */
const MAX_CHART_DAYS = 1000;

/** A point for every `width` units of the span, zero where there is no sum. */
function pointsOf(sums: Sum[], span: Span, timeOf: (unit: number) => number, width: number = 1): Point[] {
  const points = Array.from({ length: Math.ceil((span.to - span.from + 1) / width) }, (_, index) => ({
    time: timeOf(span.from + index * width),
    counted: 0,
    filtered: 0,
  }));
  for (const { id, counted, filtered } of sums) {
    const point = points[Math.floor((id - span.from) / width)]!;
    point.counted += counted;
    point.filtered += filtered;
  }
  return points;
}

export async function loadPulse(sums: SumReader): Promise<OverviewData['pulse']> {
  const tick = Math.floor(sums.request.now / TICK_MS);
  const span = { from: tick - PULSE_TICKS + 1, to: tick };
  const points = pointsOf(await sums.ofTicks(span), span, (unit) => unit * TICK_MS);
  const finished = points.at(-2)!;
  const perSecond = (finished.counted + finished.filtered) / (TICK_MS / 1000);
  return { ...currentPanel(sums.request, sums.ignored('ad')), step: 'tick', points, unfinished: true, perSecond };
}

export async function loadChart(sums: SumReader): Promise<Chart> {
  const { calendar, now, today, days } = sums.request;
  if (days.from !== days.to) return chartByDay(sums);
  const isToday = days.to === today;
  const span = isToday ? lastMinutes(now, 60) : minutesOfDays(calendar, days);
  const points = pointsOf(await sums.ofMinutes(span, 'minute'), span, startOfMinute, isToday ? 1 : QUARTER_MINUTES);
  return { ignored: sums.ignored(), step: isToday ? 'minute' : 'quarter', points, unfinished: isToday };
}

async function chartByDay(sums: SumReader): Promise<Chart> {
  const { calendar, today, days } = sums.request;
  let { from, to } = daysSoFar(days, today);
  if (to - from >= MAX_CHART_DAYS) {
    const stored = await sums.read(({ db }) => listDays(db, days));
    to = stored.at(-1)?.day ?? to;
    from = Math.max(stored[0]?.day ?? to, to - MAX_CHART_DAYS + 1);
  }
  const points = pointsOf(await sums.ofEachDay({ from, to }), { from, to }, (day) => calendar.startOf(day));
  return { ignored: [], step: 'day', points, unfinished: to === today };
}
