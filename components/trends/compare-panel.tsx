import { Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { clicksOf, during, duringPoint, useOpenClicks } from '@/components/click-log/clicks-link';
import { useStepFormat } from '@/components/dashboard/use-step-format';
import { ChoiceList, useFilter, useNames, useOfferedDimensions } from '@/components/filters';
import {
  Button,
  Checkbox,
  ExportMenu,
  type Loadable,
  Notice,
  Panel,
  Popover,
  Segmented,
  type Series as Line,
  TimeChart,
  type TimeChartProps,
  useFormat,
  useMessages,
  useUrlState,
} from '@/components/ui';
import { dimensionNamed, DIMENSIONS } from '@/lib/dimensions';
import { dashboardMessages, trendsMessages } from '@/lib/messages/dashboard';
import { COMPARED, MAX_COMPARED, type Series, type TrendsData } from '@/lib/views/dashboard';
import { colorsOf, idOf, SeriesTable } from './series-table';
import { useTrendMeasure } from './use-trend-measure';
import { joinCompared, type TrendParams } from './use-trend-params';

interface ComparePanelProps {
  query: Loadable<TrendsData>;
  params: TrendParams;
  onZoom: TimeChartProps['onZoom'];
}

export function ComparePanel({ query, params, onZoom }: ComparePanelProps): ReactNode {
  const t = useMessages(trendsMessages);
  const shared = useMessages(dashboardMessages);
  const names = useNames();
  const [url, setUrl] = useUrlState();
  const { by, compare } = params;
  // The address is ahead of stale data, as after two quick clicks. Fresh data has each province's one name.
  const shown = (query.stale && compare) || (query.data?.series.map(idOf) ?? compare ?? []);
  const colors = colorsOf(query.data?.series ?? [], compare !== undefined);
  const offered = useOfferedDimensions(COMPARED, by);
  const field = dimensionNamed(by).filter;
  const excluded = query.data?.excluded ?? [];
  const narrowing = DIMENSIONS.filter(({ source, parent }) => source.key === by || parent === by);
  const measure = useTrendMeasure();
  const isClicks = measure.name === 'clicks';
  const overlay = isClicks && url.filtered === '1';

  function linesOf(series: Series): Line[] {
    const [label, color] = [names.subject(series)!, colors.get(series.key)];
    const counted = { label, color, values: measure.valuesOf(series) };
    if (!overlay) return [counted];
    const values = series.points.map((point) => point.filtered);
    return [counted, { label: t.filteredOf(label), color, values, kind: 'dashed' }];
  }

  const format = useFormat();
  const [filter] = useFilter();
  const open = useOpenClicks();
  function openPoint(time: number, line: number = 0): void {
    const { series, total, until } = query.data!;
    const subject = series[overlay ? line >> 1 : line];
    const to = subject && clicksOf({ ...filter, ...duringPoint(format, total.points, until, time) }, subject);
    if (to) open!({ ...to, verdict: overlay && line % 2 === 1 ? 'filtered' : 'counted' });
  }

  const exported = { ...params, spend: undefined, conversions: undefined, compare: compare && JSON.stringify(compare) };
  const step = query.data?.interval ?? params.interval ?? 'minute';
  const formatTime = useStepFormat(step, query.data?.total.points);
  const actions = (
    <>
      <Segmented
        label={t.compareBy}
        options={offered.map((value) => ({ value, label: shared.dimensions[value] }))}
        value={by}
        onChange={(value) => setUrl({ by: value, compare: null })}
      />
      <Popover
        button={{
          small: true,
          icon: Plus,
          children: t.add(shared.dimension[by]),
          disabled: compare && shown.length >= MAX_COMPARED,
        }}
      >
        {(close) => (
          <ChoiceList
            field={field}
            onPick={({ value }) => {
              // The first choice takes the place of the leaders. A filter by one value would rule out the other, so that
              // value is compared instead.
              const kept = compare || filter[field] ? shown : [];
              setUrl({ compare: joinCompared([...new Set([...kept, value])]), [field]: null });
              close();
            }}
          />
        )}
      </Popover>
      {compare && (
        <Button small variant="quiet" onClick={() => setUrl({ compare: null })}>
          {t.reset}
        </Button>
      )}
      <ExportMenu path="/api/v1/series" query={exported} />
    </>
  );
  return (
    <Panel
      title={t.compared(shared.dimensions[by])}
      description={
        <>
          {[shared.steps[step], query.data?.unfinished && shared.unfinished].filter(Boolean).join(' · ')}
          <span className="pointer-coarse:hidden"> · {t.dragToZoom}</span>
        </>
      }
      actions={actions}
      query={query}
      isEmpty={({ series }) => series.length + excluded.length === 0}
      empty={t.quiet}
      className="min-h-85"
    >
      {({ series, total, until, unfinished }) => (
        <>
          {excluded.length > 0 && (
            <Notice
              tone="warn"
              action={
                <Button small onClick={() => setUrl(Object.fromEntries(narrowing.map(({ filter }) => [filter, null])))}>
                  {t.clearFilters}
                </Button>
              }
            >
              {t.excluded(excluded.map((subject) => names.subject(subject)!))}
            </Notice>
          )}
          <TimeChart
            hideLegend
            label={t.compared(shared.dimensions[by])}
            height={300}
            times={total.points.map(({ time }) => time)}
            series={series.flatMap(linesOf)}
            formatTime={formatTime}
            formatValue={measure.formatValue}
            unfinished={unfinished}
            onZoom={onZoom}
            onPick={open && openPoint}
          />
          {isClicks && (
            <Checkbox
              label={t.overlay}
              className="self-start"
              checked={overlay}
              onChange={({ target }) => setUrl({ filtered: target.checked ? 1 : null })}
            />
          )}
          <SeriesTable
            by={by}
            series={series}
            colors={colors}
            areChosen={compare !== undefined}
            drawn={{ ...filter, ...during(format, total.points[0]!.time, until) }}
            onDrop={(dropped) => setUrl({ compare: joinCompared(shown.filter((id) => id !== idOf(dropped))) })}
          />
        </>
      )}
    </Panel>
  );
}
