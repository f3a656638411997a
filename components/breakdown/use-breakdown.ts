import { pageOf } from '@/components/dashboard/page-pager';
import { type Loadable, type Query, type Sort, useLanguage, useLive, useUrlState } from '@/components/ui';
import type { DimensionName } from '@/lib/dimensions';
import { isOfConversions } from '@/lib/measures';
import { BREAKDOWN_SORTS, type BreakdownData } from '@/lib/views/breakdown';
import type { Filter } from '@/lib/views/filter';

export interface Breakdown {
  by: DimensionName;
  filter: Filter;
  sort: Sort;
  /** The table has room for the figures of clicks or for those of conversions. */
  columns: 'clicks' | 'conversions';
  query: Loadable<BreakdownData>;
  /** The same rows with their users. It comes later, and is refreshed less often. */
  withUsers: Loadable<BreakdownData>;
  /** For the download of all rows. */
  exported: Query;
}

/** The table that the address asks for. `compared` adds the change and the trend. */
export function useBreakdown(filter: Filter, by: DimensionName, compared?: true): Breakdown {
  const [url] = useUrlState();
  const lang = useLanguage();
  const sort = BREAKDOWN_SORTS.find((name) => name === url.sort) ?? 'counted';
  const descending = url.order ? url.order === 'desc' : sort !== 'name';
  const params = { ...filter, by, sort, order: descending ? 'desc' : 'asc', search: url.search, lang } as const;
  const converts = useLive('filters', {}).data?.conversions;
  const page = pageOf(url);
  const query = useLive('regions', { ...params, compared, page });
  const later = useLive('regions', sort === 'users' ? null : { ...params, users: true, page });
  return {
    by,
    filter,
    sort: { key: sort, descending },
    columns: converts && (url.columns === 'conversions' || isOfConversions(sort)) ? 'conversions' : 'clicks',
    query,
    withUsers: sort === 'users' ? query : later,
    exported: { ...params, compared, users: true },
  };
}
