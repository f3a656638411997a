import type { ReactNode } from 'react';
import { Area, Bar, CartesianGrid, ComposedChart, Line, ReferenceArea, Tooltip, XAxis, YAxis } from 'recharts';
import { useFormat } from '@/components/hooks/use-format';
import { useMessages } from '@/components/hooks/use-messages';
import { commonMessages } from '@/lib/messages/common';
import { roundTimes } from './round-times';
import { Swatch } from './swatch';
import type { Series, TimeChartProps } from './time-chart-props';
import { useDrag } from './use-drag';
import { LONG_POINTS } from './use-calm-chart';

const AXIS = { axisLine: false, tickLine: false, tick: { fill: 'var(--color-muted)' } };
const MARGIN = { top: 8, right: 4, bottom: 0, left: 0 };
const CURSOR = { stroke: 'var(--color-line-strong)' };

export default function TimePlot({ label, times, series, unfinished, ...props }: TimeChartProps): ReactNode {
  const t = useMessages(commonMessages);
  const format = useFormat();
  const { formatTime = format.clock, formatValue = format.count } = props;
  const last = times.length - 1;
  const rows = times.map((time, at) => ({ time, values: series.map(({ values }) => values[at]) }));
  const ticks = roundTimes(times, format.clockSeconds(times[0] ?? 0));
  const drag = useDrag(props.onZoom, props.onPick);
  const hasBars = series.some(({ kind }) => kind === 'bar');

  function describe(time: unknown): ReactNode {
    const at = times.indexOf(Number(time));
    if (at < 0) return null;
    return (
      <div role="status" className="bg-surface shadow-float grid max-w-64 gap-1 rounded-lg border px-3 py-2">
        <div className="text-muted">
          {formatTime(times[at]!)}
          {unfinished && at === last && ` · ${t.unfinished}`}
        </div>
        {series.map(({ label, values, color }, index) =>
          typeof values[at] === 'number' ? (
            <div key={index} className="flex items-center gap-1.5">
              <Swatch color={color} />
              <span className="truncate">{label}</span>
              <span className="ml-auto pl-3 font-semibold">{formatValue(values[at])}</span>
            </div>
          ) : null,
        )}
      </div>
    );
  }

  return (
    <ComposedChart
      responsive
      width="100%"
      height="100%"
      data={rows}
      margin={MARGIN}
      aria-label={label}
      {...drag.handlers}
    >
      <CartesianGrid vertical={false} stroke="var(--color-line)" />
      <XAxis
        {...AXIS}
        dataKey="time"
        ticks={ticks}
        tickFormatter={formatTime}
        minTickGap={16}
        tickMargin={6}
        height={26}
      />
      <YAxis
        {...AXIS}
        tickFormatter={props.formatValue ?? format.short}
        width={46}
        tickCount={6}
        niceTicks="snap125"
        allowDecimals={!!props.formatValue}
      />
      {unfinished && last > 0 && (
        <ReferenceArea
          className="unfinished"
          x1={times[hasBars ? last : last - 1]}
          x2={times[last]}
          fill="var(--color-surface)"
          fillOpacity={0.65}
          zIndex={450}
        />
      )}
      {drag.span && <ReferenceArea x1={drag.span[0]} x2={drag.span[1]} fill="var(--color-accent)" fillOpacity={0.15} />}
      {series.map(draw)}
      <Tooltip isAnimationActive={false} cursor={CURSOR} content={({ label }) => describe(label)} />
    </ComposedChart>
  );
}

/** Nothing is animated, since animation fights live data. */
function draw({ kind = 'line', color, values }: Series, index: number): ReactNode {
  const shared = { dataKey: `values.${index}`, isAnimationActive: false };
  const strokeWidth = values.length > LONG_POINTS ? 0.8 : 1.75;
  const activeDot = { r: 3, strokeWidth: 0, className: `series-${index}` };
  const line = { ...shared, stroke: color, strokeWidth, dot: false, activeDot };
  if (kind === 'bar')
    return <Bar key={index} {...shared} fill={color} fillOpacity={0.8} stackId="bars" maxBarSize={40} />;
  if (kind === 'area') return <Area key={index} {...line} fill={color} fillOpacity={0.1} />;
  return <Line key={index} {...line} strokeDasharray={kind === 'dashed' ? '4 3' : undefined} />;
}
