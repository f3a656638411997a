import { useEffect, useEffectEvent, useState } from 'react';
import type { TimeChartProps } from './time-chart-props';

export const LONG_POINTS = 200;
const REDRAW_MS = { short: 500, long: 3000 };
const NEWEST_POINTS = 2;

/** All that a chart shows but for its newest points. One with no older points gives them all, or a new filter would not show. */
function pastOf({ times, series }: TimeChartProps): string {
  const end = times.length > NEWEST_POINTS ? -NEWEST_POINTS : undefined;
  return JSON.stringify([times[0], series.map(({ label, color, values }) => [label, color, values.slice(0, end)])]);
}

/**
 * A chart is slow to draw, so a change to its newest points alone waits a moment. It waits longer in a long chart, where
 * those points are a pixel wide. Any other change, such as a new filter, is drawn at once.
 */
export function useCalmChart(chart: TimeChartProps): TimeChartProps {
  const [drawn, setDrawn] = useState(chart);
  const isBehind = drawn !== chart;
  if (isBehind && pastOf(drawn) !== pastOf(chart)) setDrawn(chart);

  const waitMs = REDRAW_MS[chart.times.length > LONG_POINTS ? 'long' : 'short'];
  const redraw = useEffectEvent(() => setDrawn(chart));
  useEffect(() => {
    if (!isBehind) return;
    const timer = setInterval(redraw, waitMs);
    return () => clearInterval(timer);
  }, [isBehind, waitMs]);
  return drawn;
}
