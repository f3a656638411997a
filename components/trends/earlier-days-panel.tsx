import type { ReactNode } from 'react';
import { Change } from '@/components/breakdown/figures';
import { ClicksLink, during, useOpenClicks } from '@/components/click-log/clicks-link';
import { useDays, useFilter } from '@/components/filters';
import {
  type Column,
  DataTable,
  type Loadable,
  Panel,
  type Query,
  SERIES_COLORS,
  Swatch,
  TimeChart,
  useFormat,
  useLive,
  useMessages,
  useToday,
} from '@/components/ui';
import { formatDay, parseDay } from '@/lib/days';
import { NO_VALUE } from '@/lib/i18n/format';
import { commonMessages } from '@/lib/messages/common';
import { trendsMessages } from '@/lib/messages/dashboard';
import type { TrendsData, TrendsParams } from '@/lib/views/dashboard';
import type { Point } from '@/lib/views/rows';

interface Day {
  label: string;
  color: string;
  /** Null when retention has dropped its minutes, or the click log does not wholly cover it. */
  points: Point[] | null;
  until: number;
}

/** By minute, so that the day can be cut at the present time. */
function useEarlierDay(params: TrendsParams, daysBack: number): Loadable<TrendsData> {
  const date = formatDay(parseDay(useDays()!.to)! - daysBack);
  const day = { range: undefined, from: date, to: date, interval: 'minute', compare: undefined } as const;
  return useLive('trends', { ...params, ...day, totalOnly: true });
}

function wholePoints({ scope, total }: TrendsData): Point[] | null {
  return scope.minutesPruned.length + scope.logIncomplete.length > 0 ? null : total.points;
}

const sumOf = (points: Point[]): number => points.reduce((sum, { counted }) => sum + counted, 0);

/** One whole day against the day before and the same day a week before, matched by the time on the clock. */
export function EarlierDaysPanel({ query, params }: { query: Loadable<TrendsData>; params: TrendsParams }): ReactNode {
  const t = useMessages(trendsMessages);
  const queries = [query, useEarlierDay(params, 1), useEarlierDay(params, 7)];
  const all = queries.flatMap(({ data }) => data ?? []);
  const loaded: Loadable<TrendsData[]> = {
    data: all.length === queries.length ? all : undefined,
    error: queries.find(({ error }) => error)?.error,
    stale: queries.some(({ stale }) => stale),
  };
  const note = all.some((day) => wholePoints(day) === null) && t.earlierUnknown;
  return (
    <Panel title={t.earlierDays} query={loaded} note={note} className="min-h-85">
      {(days) => <EarlierDays days={days as [TrendsData, ...TrendsData[]]} />}
    </Panel>
  );
}

function EarlierDays({ days }: { days: [TrendsData, ...TrendsData[]] }): ReactNode {
  const t = useMessages(trendsMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  const [{ interval, total, unfinished, scope, latestMinute = 0 }] = days;
  const labels = scope.to === useToday() ? t.daysFromToday : t.daysFromDay;
  const rows = days.map((day, index): Day => {
    const label = `${labels[index]} · ${format.shortDay(day.scope.to)}`;
    return { label, color: SERIES_COLORS[index]!, points: wholePoints(day), until: day.until };
  });

  const slotOf = (time: number): string => (interval === 'hour' ? format.clock(time).slice(0, 2) : format.clock(time));
  // The chart's times are those of the day before, which is whole. A repeated hour counts as one.
  const slots = new Map(days[1]!.total.points.toReversed().map(({ time }) => [slotOf(time), time]));
  const ordered = [...slots].sort(([a], [b]) => a.localeCompare(b));
  function valuesOf({ points }: Day): (number | null)[] {
    const sums = new Map<string, number>();
    for (const { time, counted } of points ?? []) sums.set(slotOf(time), (sums.get(slotOf(time)) ?? 0) + counted);
    return ordered.map(([slot]) => sums.get(slot) ?? null);
  }

  const now = format.clock(latestMinute);
  const soFar = ({ points }: Day): Point[] | null =>
    points && (unfinished && points !== total.points ? points.filter(({ time }) => format.clock(time) <= now) : points);
  const comparable = (day: Day): number | null => day.points && sumOf(soFar(day)!);

  const [filter] = useFilter();
  const open = useOpenClicks();
  /** Null unless the points follow each other, which they may not when clocks go back. */
  function clicksIn({ points, until }: Day, some: Point[]): Query | null {
    const end = points!.indexOf(some[0]!) + some.length;
    if (some.length === 0 || points![end - 1] !== some.at(-1)) return null;
    return { ...filter, ...during(format, some[0]!.time, (points![end]?.time ?? until + 1) - 1) };
  }
  function openPoint(time: number, line: number = 0): void {
    const day = rows[line]!;
    const to =
      day.points &&
      clicksIn(
        day,
        day.points.filter((point) => slotOf(point.time) === slotOf(time)),
      );
    if (to) open!({ ...to, verdict: 'counted' });
  }
  const count = (day: Day, some: Point[] | null): ReactNode =>
    some ? <ClicksLink to={clicksIn(day, some)} verdict="counted" count={sumOf(some)} /> : NO_VALUE;
  const figure = { numeric: true, className: 'w-20 sm:w-32' };
  const columns: Column<Day>[] = [
    {
      key: 'day',
      header: t.day,
      cell: ({ label, color }) => (
        <span className="flex items-center gap-2">
          <Swatch color={color} />
          {label}
        </span>
      ),
    },
    {
      ...figure,
      key: 'soFar',
      header: unfinished ? t.upTo(now) : common.counted,
      cell: (day) => count(day, soFar(day)),
    },
    {
      ...figure,
      key: 'change',
      header: t.against(labels[0]!),
      cell: (day) =>
        day !== rows[0] && <Change of={{ ...total, impressions: 0, before: rows[0]!.points && comparable(day) }} />,
    },
  ];
  if (unfinished) {
    const cell = (day: Day): ReactNode => day !== rows[0] && count(day, day.points);
    columns.push({ ...figure, key: 'whole', header: t.wholeDay, hideOnPhone: true, cell });
  }
  return (
    <>
      <TimeChart
        hideLegend
        label={t.earlierDays}
        onPick={open && openPoint}
        times={ordered.map(([, time]) => time)}
        series={rows.map((day, index) => ({ ...day, values: valuesOf(day), kind: index ? 'dashed' : 'area' }))}
      />
      <DataTable fixed label={t.earlierDays} columns={columns} rows={rows} rowKey={({ label }) => label} />
    </>
  );
}
