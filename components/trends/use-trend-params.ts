import { useFilter } from '@/components/filters';
import { useUrlState } from '@/components/ui';
import { MAX_COMPARED, TREND_WINDOWS, type TrendsParams } from '@/lib/views/dashboard';

export type TrendParams = TrendsParams & Required<Pick<TrendsParams, 'minutes' | 'by'>>;

const DEFAULT_WINDOW = 60;

/** The address holds the compared ids with commas between them, so a comma within an id is escaped. */
export function joinCompared(ids: string[]): string {
  return ids.map((id) => id.replace(/[%,]/g, encodeURIComponent)).join(',');
}

function splitCompared(text: string): string[] {
  const ids = text.split(',').map((id) => id.replace(/%2[5C]/g, decodeURIComponent));
  return [...new Set(ids)].filter(Boolean).slice(0, MAX_COMPARED);
}

export function useTrendParams(): TrendParams {
  const [url] = useUrlState();
  const [filter] = useFilter();
  return {
    ...filter,
    minutes: TREND_WINDOWS.find((minutes) => String(minutes) === url.minutes) ?? DEFAULT_WINDOW,
    by: url.by === 'province' ? 'province' : 'ad',
    compare: url.compare ? splitCompared(url.compare) : undefined,
  };
}
