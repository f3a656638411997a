import { useMemo } from 'react';
import { type Query, useLive, useToday, useUrlState } from '@/components/ui';
import { formatDay, parseDay } from '@/lib/days';
import { dimensionNamed, DIMENSIONS, type DimensionName, type FilterField } from '@/lib/dimensions';
import { daysOfRange, type Filter, RANGES } from '@/lib/views/filter';
import type { Subject } from '@/lib/views/rows';
import { pickFilters } from './filter-names';

/** The filter in the address, and a function that changes it and goes back to the first page of any table. */
export function useFilter(): [Filter & Query, (changes: Query) => void] {
  const [url, setUrl] = useUrlState();
  const filter = useMemo(() => {
    const { range, ...rest } = pickFilters(url);
    return { ...rest, range: rest.from || rest.to ? undefined : RANGES.find((name) => name === range) };
  }, [url]);
  return [filter, (changes) => setUrl({ page: null, cursor: null, ...changes })];
}

/** The filter's first and last day, once today is known. */
export function useDays(): { from: string; to: string } | undefined {
  const [{ range = 'today', from, to }] = useFilter();
  const today = useToday();
  if (to) return { from: from ?? to, to };
  if (!today) return undefined;
  if (from) return { from, to: from > today ? from : today };
  const days = daysOfRange(range, parseDay(today)!);
  return { from: formatDay(days.from), to: formatDay(days.to) };
}

/** Whether the days include today. Undefined until that is known. */
export function useIncludesToday(): boolean | undefined {
  const [{ range, from, to }] = useFilter();
  const days = useDays();
  const today = useToday();
  if (!(from ?? to)) return range !== 'yesterday' && !range?.startsWith('last-');
  return days && today ? days.from <= today && today <= days.to : undefined;
}

/** The filters for which the store has seen a value. Undefined while it loads. */
export function useOfferedFilters(): FilterField[] | undefined {
  return useLive('filters', {}).data?.offered;
}

/** Those of the dimensions for which the store has seen a value, and the chosen one. */
export function useOfferedDimensions<Name extends DimensionName>(names: readonly Name[], chosen: Name): Name[] {
  const offered = useOfferedFilters() ?? ['province', 'city', 'adId'];
  return names.filter((name) => name === chosen || offered.includes(dimensionNamed(name).filter));
}

/** What clicking a row changes. A city brings its province, since two provinces may have a city of one name. */
export function filterBy({ province, city, ad, group }: Subject): Query {
  if (group) return { [dimensionNamed(group.dimension).filter]: group.name };
  return ad ? { adId: ad.adId } : { province: province?.name, city: city?.name };
}

/** What clearing a filter changes. The filters that depend on it are cleared too. */
export function clearFilter(field: FilterField): Query {
  const cleared = DIMENSIONS.filter(({ filter, parent }) => filter === field || parent === field);
  return Object.fromEntries(cleared.map(({ filter }) => [filter, null]));
}
