import { memo, type ReactNode } from 'react';
import { appliedBy, duringPoint, useOpenClicks } from '@/components/click-log/clicks-link';
import { useIgnored } from '@/components/filters';
import {
  FILTERED_COLOR,
  type Loadable,
  Panel,
  type Query,
  TimeChart,
  type TimeChartProps,
  useFormat,
  useMessages,
  useSession,
} from '@/components/ui';
import { clickLogMessages } from '@/lib/messages/click-log';
import { commonMessages } from '@/lib/messages/common';
import { dashboardMessages } from '@/lib/messages/dashboard';
import { type Chart, isOfDays } from '@/lib/views/rows';
import { useStepFormat } from './use-step-format';

interface ChartPanelProps {
  query: Loadable<unknown>;
  chart: Chart | undefined;
  /** What the chart was asked for. A click on a point opens its clicks. */
  filter: Query;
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
  filter,
  step: expected = 'minute',
  title,
  onZoom,
  className,
}: ChartPanelProps): ReactNode {
  const t = useMessages(dashboardMessages);
  const step = chart?.step ?? expected;
  const { pick } = useMessages(clickLogMessages);
  const mayPick = useSession().may('clicks');
  const hints = step === 'tick' ? [] : [chart?.unfinished && t.unfinished, mayPick && pick];
  const description = [t.steps[step], ...hints].filter(Boolean).join(' · ');
  return (
    <Panel
      title={title ?? t.charts[step]}
      description={description}
      note={useIgnored(chart)}
      query={query}
      className={`min-h-85 ${className ?? ''}`}
    >
      {() =>
        chart && (
          <ClicksChart
            step={step}
            points={chart.points}
            until={chart.until}
            unfinished={chart.unfinished}
            applied={JSON.stringify(appliedBy(filter, chart))}
            onZoom={onZoom}
          />
        )
      }
    </Panel>
  );
}

/** `applied` is the filter as JSON, which stays the same from one render to the next. */
const ClicksChart = memo(function ClicksChart({
  step,
  points,
  until,
  unfinished,
  applied,
  onZoom,
}: Omit<Chart, 'ignored'> & { applied: string } & Pick<TimeChartProps, 'onZoom'>): ReactNode {
  const t = useMessages(dashboardMessages);
  const common = useMessages(commonMessages);
  const formatTime = useStepFormat(step, points);
  const format = useFormat();
  const open = useOpenClicks();
  const kind = step === 'tick' || isOfDays(step) ? 'bar' : 'area';
  return (
    <TimeChart
      label={t.steps[step]}
      height={220}
      times={points.map(({ time }) => time)}
      formatTime={formatTime}
      unfinished={unfinished}
      onZoom={onZoom}
      onPick={
        open && ((time) => open({ ...(JSON.parse(applied) as Query), ...duringPoint(format, points, until, time) }))
      }
      series={[
        { label: common.counted, kind, values: points.map(({ counted }) => counted) },
        { label: common.filtered, kind, values: points.map(({ filtered }) => filtered), color: FILTERED_COLOR },
      ]}
    />
  );
});
