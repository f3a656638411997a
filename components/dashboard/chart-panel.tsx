import { memo, type ReactNode } from 'react';
import { useIgnored } from '@/components/filters';
import { FILTERED_COLOR, type Loadable, Panel, TimeChart, type TimeChartProps, useMessages } from '@/components/ui';
import { commonMessages } from '@/lib/messages/common';
import { dashboardMessages } from '@/lib/messages/dashboard';
import { type Chart, isOfDays } from '@/lib/views/rows';
import { useStepFormat } from './use-step-format';

interface ChartPanelProps {
  query: Loadable<unknown>;
  chart: Chart | undefined;
  /** The step to name while the chart loads. */
  step?: Chart['step'];
  title?: string;
  onZoom?: TimeChartProps['onZoom'];
  className?: string;
}

/** Counted clicks over time, with filtered clicks laid over them. */
export function ChartPanel({
  query,
  chart,
  step: expected = 'minute',
  title,
  onZoom,
  className,
}: ChartPanelProps): ReactNode {
  const t = useMessages(dashboardMessages);
  const step = chart?.step ?? expected;
  const description = chart?.unfinished && step !== 'tick' ? `${t.steps[step]} · ${t.unfinished}` : t.steps[step];
  return (
    <Panel
      title={title ?? t.charts[step]}
      description={description}
      note={useIgnored(chart)}
      query={query}
      className={`min-h-85 ${className ?? ''}`}
    >
      {() => chart && <ClicksChart step={step} points={chart.points} unfinished={chart.unfinished} onZoom={onZoom} />}
    </Panel>
  );
}

const ClicksChart = memo(function ClicksChart({
  step,
  points,
  unfinished,
  onZoom,
}: Omit<Chart, 'ignored'> & Pick<TimeChartProps, 'onZoom'>): ReactNode {
  const t = useMessages(dashboardMessages);
  const common = useMessages(commonMessages);
  const formatTime = useStepFormat(step, points);
  const kind = step === 'tick' || isOfDays(step) ? 'bar' : 'area';
  return (
    <TimeChart
      label={t.steps[step]}
      height={220}
      times={points.map(({ time }) => time)}
      formatTime={formatTime}
      unfinished={unfinished}
      onZoom={onZoom}
      series={[
        { label: common.counted, kind, values: points.map(({ counted }) => counted) },
        { label: common.filtered, kind, values: points.map(({ filtered }) => filtered), color: FILTERED_COLOR },
      ]}
    />
  );
});
