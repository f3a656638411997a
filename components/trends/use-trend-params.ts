import { useDays, useFilter } from '@/components/filters';
import { type Query, type UrlState, useFormat, useToday, useUrlState } from '@/components/ui';
import { DAY_MS, MINUTE_MS, parseDay } from '@/lib/days';
import { isOfConversions, isOfSpend } from '@/lib/measures';
import {
  COMPARED,
  type Interval,
  INTERVALS,
  MAX_COMPARED,
  TREND_DAY_LIMITS,
  TREND_WINDOWS,
  type TrendsData,
  type TrendsParams,
} from '@/lib/views/dashboard';
import { isOfDays } from '@/lib/views/rows';
import { useTrendMeasure } from './use-trend-measure';

export type TrendParams = TrendsParams & Required<Pick<TrendsParams, 'by'>>;

const DEFAULT_WINDOW = 60;
/** The most days that are drawn at each interval unless another is chosen. */
const USUAL_DAYS: Record<Interval, number> = { minute: 1, hour: 7, day: 400, week: 1500, month: Infinity };
/** A range of this many days or fewer is not offered the interval. */
const FEWEST_DAYS: Partial<Record<Interval, number>> = { day: 1, week: 13, month: 31 };

/** The address holds the compared ids with commas between them, so a comma within an id is escaped. */
export function joinCompared(ids: string[]): string {
  return ids.map((id) => id.replace(/[%,]/g, encodeURIComponent)).join(',');
}

function splitCompared(text: string): string[] {
  const ids = text.split(',').map((id) => id.replace(/%2[5C]/g, decodeURIComponent));
  return [...new Set(ids)].filter(Boolean).slice(0, MAX_COMPARED);
}

interface TrendChoices {
  /** Null until today is known. */
  params: TrendParams | null;
  /** The intervals that the range can be drawn at. */
  intervals: Interval[];
  /** Today alone is chosen, so the latest minutes can be shown in place of the whole day. */
  isToday: boolean;
}

export function useTrendParams(): TrendChoices {
  const [{ start, end, ...url }] = useUrlState();
  const [filter] = useFilter();
  const days = useDays();
  const today = useToday();
  const { name: measure } = useTrendMeasure();
  if (!days || !today) return { params: null, intervals: [], isToday: false };

  const zoom = start && end ? { start, end, range: undefined, from: undefined, to: undefined } : undefined;
  const length = zoom
    ? (Date.parse(zoom.end) - Date.parse(zoom.start) + MINUTE_MS) / DAY_MS
    : parseDay(days.to)! - parseDay(days.from)! + 1;
  const intervals = INTERVALS.filter((one) =>
    one in FEWEST_DAYS ? length > FEWEST_DAYS[one]! : length <= TREND_DAY_LIMITS[one],
  );
  const chosen = intervals.find((one) => one === url.interval);
  const isToday = !zoom && days.from === today && days.to === today;
  const minutes = TREND_WINDOWS.find((one) => String(one) === url.minutes) ?? DEFAULT_WINDOW;
  const axis =
    isToday && !chosen ? { minutes } : { interval: chosen ?? intervals.find((one) => length <= USUAL_DAYS[one]) };
  const by = COMPARED.find((one) => one === url.by) ?? 'ad';
  const [spend, conversions] = [isOfSpend(measure) || undefined, isOfConversions(measure) || undefined];
  const compare = url.compare ? splitCompared(url.compare) : undefined;
  return { params: { ...filter, ...zoom, ...axis, by, compare, spend, conversions }, intervals, isToday };
}

/** Returns what a drag across a chart does. It is given the times of the first and the last point. */
export function useZoom(data: TrendsData | undefined): (first: number, last: number) => void {
  const [url, setUrl] = useUrlState();
  const format = useFormat();
  const instant = (time: number): string => new Date(time).toISOString().replace('.000', '');
  return (first, last) => {
    const next = data?.total.points.find(({ time }) => time > last);
    const to = next ? format.date(next.time - 1) : data?.interval === 'day' ? format.date(last) : data?.scope.to;
    const zoomedFrom = url.zoomedFrom ?? [url.range, url.from, url.to].join('_');
    const range: Query = isOfDays(data?.interval)
      ? { range: null, from: format.date(first), to, start: null, end: null, zoomedFrom }
      : { start: instant(first), end: instant(data?.interval === 'hour' ? last + 59 * MINUTE_MS : last) };
    setUrl({ ...range, interval: null, minutes: null });
  };
}

/** What undoes the latest kind of zoom. A zoom by day changes the days, so the address remembers those from before. */
export function zoomedOut({ start, zoomedFrom }: UrlState): Query | undefined {
  if (start) return { start: null, end: null, interval: null };
  if (!zoomedFrom) return undefined;
  const [range, from, to] = zoomedFrom.split('_');
  return { range, from, to, zoomedFrom: null, interval: null };
}
