'use client';

import { ZoomOut } from 'lucide-react';
import type { ReactNode } from 'react';
import { duringPoint, useOpenClicks } from '@/components/click-log/clicks-link';
import { ChartPanel } from '@/components/dashboard/chart-panel';
import { DashboardHeader } from '@/components/dashboard/dashboard-header';
import { useStepFormat } from '@/components/dashboard/use-step-format';
import { useFilter } from '@/components/filters';
import {
  Button,
  Panel,
  Segmented,
  Select,
  TimeChart,
  useFormat,
  useLive,
  useMessages,
  useUrlState,
} from '@/components/ui';
import { trendsMessages } from '@/lib/messages/dashboard';
import { TREND_WINDOWS } from '@/lib/views/dashboard';
import { type Chart, isOfDays } from '@/lib/views/rows';
import { ComparePanel } from './compare-panel';
import { EarlierDaysPanel } from './earlier-days-panel';
import { type TrendMeasure, useTrendMeasure } from './use-trend-measure';
import { useTrendParams, useZoom, zoomedOut } from './use-trend-params';
import { ZoomMenu } from './zoom-menu';

const WHOLE_DAY = 0;

export function TrendsPage(): ReactNode {
  const t = useMessages(trendsMessages);
  const format = useFormat();
  const [url, setUrl] = useUrlState();
  const { params, intervals, isToday } = useTrendParams();
  const query = useLive('trends', params);
  const { data } = query;
  const measure = useTrendMeasure();
  const formatTime = useStepFormat(data?.interval ?? 'minute', data?.total.points);
  const zoom = useZoom(data);
  const [filter] = useFilter();
  const open = useOpenClicks();
  const total: Chart | undefined = data && {
    step: data.interval,
    points: data.total.points,
    until: data.until,
    unfinished: data.unfinished,
    ignored: data.ignored,
  };
  const zoomedTo = params?.start && [params.start, params.end!].map((time) => format.dateTime(time).slice(0, -3));
  const isOneWholeDay = params?.interval && !zoomedTo && !intervals.includes('day');

  const actions = (
    <>
      <ZoomMenu times={data?.total.points.map(({ time }) => time) ?? []} formatTime={formatTime} onZoom={zoom} />
      {zoomedOut(url) && (
        <Button small icon={ZoomOut} onClick={() => setUrl(zoomedOut(url)!)}>
          {t.zoomOut}
        </Button>
      )}
      {measure.options.length > 1 && <MeasureChoice measure={measure} />}
      {isToday && (
        <Segmented
          label={t.window}
          options={[...TREND_WINDOWS, WHOLE_DAY].map((value) => ({
            value,
            label: value ? t.minutes(value) : t.wholeDay,
          }))}
          value={params?.minutes ?? WHOLE_DAY}
          onChange={(minutes) => setUrl(minutes ? { minutes, interval: null } : { minutes: null, interval: 'hour' })}
        />
      )}
      {intervals.length > 0 && (
        <Segmented
          label={t.interval}
          options={intervals.map((value) => ({ value, label: t.intervals[value] }))}
          value={params?.interval ?? 'minute'}
          onChange={(interval) => setUrl({ interval, minutes: null })}
        />
      )}
    </>
  );
  return (
    <>
      <DashboardHeader
        title={t.title}
        period={zoomedTo ? zoomedTo.join(' – ') : undefined}
        scope={data?.scope}
        actions={actions}
      />
      {params && <ComparePanel query={query} params={params} onZoom={zoom} />}
      {measure.name === 'clicks' ? (
        <ChartPanel filter={filter} title={t.all} query={query} chart={total} step={params?.interval} onZoom={zoom} />
      ) : (
        <Panel title={t.allOf(measure.title)} query={query} className="min-h-85">
          {({ total: line, interval, until, unfinished }) => (
            <TimeChart
              hideLegend
              label={measure.title}
              height={220}
              times={line.points.map(({ time }) => time)}
              series={[
                { label: measure.title, kind: isOfDays(interval) ? 'bar' : 'area', values: measure.valuesOf(line) },
              ]}
              formatTime={formatTime}
              formatValue={measure.formatValue}
              unfinished={unfinished}
              onZoom={zoom}
              onPick={open && ((time) => open({ ...filter, ...duringPoint(format, line.points, until, time) }))}
            />
          )}
        </Panel>
      )}
      {isOneWholeDay && measure.name === 'clicks' && <EarlierDaysPanel query={query} params={params} />}
    </>
  );
}

/** More measures than this do not fit side by side on a phone. */
const MAX_SEGMENTS = 3;

function MeasureChoice({ measure: { name, options } }: { measure: TrendMeasure }): ReactNode {
  const t = useMessages(trendsMessages);
  const [, setUrl] = useUrlState();
  const choose = (chosen: string): void => setUrl({ measure: chosen === 'clicks' ? null : chosen });
  const shared = { label: t.measure, options, value: name };
  if (options.length <= MAX_SEGMENTS) return <Segmented {...shared} onChange={choose} />;
  return <Select hideLabel {...shared} onChange={({ target }) => choose(target.value)} />;
}
