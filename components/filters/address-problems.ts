import type { UrlState } from '@/components/hooks/use-url-state';
import { parseDay } from '@/lib/days';
import type { addressMessages } from '@/lib/messages/filters';
import { parseMonth } from '@/lib/statements';
import { RANGES } from '@/lib/views/filter';
import { type Accepted, PAGE_PARAMS } from './page-params';

export interface AddressProblem {
  /** The parameters to remove. */
  names: string[];
  text: string;
}

const DAY_PARAMS: Record<string, Accepted> = { range: RANGES, from: 'day', to: 'day' };

const KINDS: Record<Extract<Accepted, string>, (value: string) => boolean> = {
  day: (value) => parseDay(value) !== null,
  month: (value) => parseMonth(value) !== null,
  instant: (value) =>
    /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{3})?(Z|[+-]\d\d:\d\d)$/.test(value) && !isNaN(Date.parse(value)),
  page: (value) => /^[1-9]\d{0,5}$/.test(value),
};

/** The values in a page's address that it does not know, or else those that contradict each other. */
export function findAddressProblems(path: string, url: UrlState, t: typeof addressMessages.en): AddressProblem[] {
  const params = PAGE_PARAMS.get(path.split('/')[1]!);
  if (!params) return [];
  const unknown = Object.entries({ ...DAY_PARAMS, ...params }).flatMap(([name, accepted]) => {
    const value = url[name];
    if (value === undefined) return [];
    const isKind = typeof accepted === 'string';
    if (isKind ? KINDS[accepted](value) : accepted.map(String).includes(value)) return [];
    return { names: [name], text: t.unknown(name, value, isKind ? t.kinds[accepted] : t.oneOf(accepted.join(', '))) };
  });
  if (unknown.length > 0) return unknown;

  const { range, from, to, start, end } = url;
  if ('start' in params && (start ?? end) && !(Date.parse(start!) <= Date.parse(end!))) {
    return [{ names: ['start', 'end'], text: t.backwards('start', 'end') }];
  }
  if (range && (from ?? to)) return [{ names: ['range'], text: t.either('range', from ? 'from' : 'to') }];
  if (from && to && from > to) return [{ names: ['from', 'to'], text: t.backwards('from', 'to') }];
  return [];
}
