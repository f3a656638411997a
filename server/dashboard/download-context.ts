import type { QueryScope } from '@/lib/access';
import { DIMENSIONS, type ListedDimension } from '@/lib/dimensions';
import type { Language } from '@/lib/i18n/language';
import type { Filter } from '@/lib/views/filter';
import { daysOf } from './report';
import type { DownloadContext } from '@/server/export/readable/context';
import { cityInChinese, provinceInChinese, resolveProvince, resolveRegion } from '@/server/regions';
import { findAdNamesInScope } from '@/server/store/dashboard/own-data';
import type { Store } from '@/server/store/store';

export function downloadContextOf(
  store: Store,
  scope: QueryScope,
  query: Filter & { by?: string; search?: string; lang: Language },
  hasDays: boolean,
): DownloadContext {
  const { calendar } = store;
  return {
    calendar,
    days: hasDays ? daysOf(query, calendar.dayOf(Date.now())) : null,
    filters: DIMENSIONS.filter(({ filter }) => query[filter] !== undefined).map((dimension) => ({
      field: dimension.filter,
      value: filterValue(dimension, query, query.lang),
    })),
    search: query.search,
    groupedBy: DIMENSIONS.find(({ name }) => name === query.by),
    adNames: (adIds) => store.read((db) => findAdNamesInScope(db, scope, adIds)),
  };
}

/** Regions may be given in any spelling, and are written as the rows write them. */
function filterValue({ filter, source }: ListedDimension, query: Filter, lang: Language): string {
  const given = query[filter]!;
  if (filter === 'province') {
    const province = resolveProvince(given);
    return lang === 'zh' ? provinceInChinese(province) : province;
  }
  if (filter === 'city') {
    const { province, city } = resolveRegion(query.province ?? '', given);
    return lang === 'zh' ? cityInChinese(province, city) : city;
  }
  const groups = source.kind === 'provinceGroups' ? source.groups : [];
  const group = groups.find(({ name, zh }) => name === given || zh === given);
  return (lang === 'zh' ? group?.zh : group?.name) ?? given;
}
