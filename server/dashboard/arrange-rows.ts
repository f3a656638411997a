// Searching, sorting and paging the rows of a breakdown.
import { compareIds } from '@/lib/click';
import type { Language } from '@/lib/i18n/language';
import { type BreakdownRow, type BreakdownSort, changeOf, ctrOf } from '@/lib/views/breakdown';
import { invalidRate, type Subject } from '@/lib/views/rows';
import { resolveProvince, resolveRegion } from '@/server/regions';

const collators = new Map<Language, Intl.Collator>();

const FIGURES: Record<Exclude<BreakdownSort, 'name'>, (row: BreakdownRow) => number | null | undefined> = {
  counted: (row) => row.counted,
  filtered: (row) => row.filtered,
  invalidRate: (row) => invalidRate(row) ?? 0,
  impressions: (row) => row.impressions,
  ctr: ctrOf,
  users: (row) => row.users,
  change: changeOf,
};

export interface Order {
  sort: BreakdownSort;
  order?: 'asc' | 'desc';
  lang: Language;
}

/** Rows that have no such figure come last in either order. Equal rows keep their order. */
export function sortRows<Row extends BreakdownRow>(rows: Row[], { sort, order, lang }: Order): Row[] {
  const sign = (order ?? (sort === 'name' ? 'asc' : 'desc')) === 'asc' ? 1 : -1;
  if (sort === 'name') {
    const byName = nameOrder(lang);
    return rows.toSorted((a, b) => sign * byName(a, b));
  }
  const figureOf = (row: Row): number => (FIGURES[sort](row) ?? sign * Infinity) * sign;
  return rows.toSorted((a, b) => figureOf(a) - figureOf(b) || 0);
}

/** The last page when a later one is asked for. */
export function numberedPage<Row>(
  rows: Row[],
  wanted: { page: number; pageSize: number },
): { page: number; pages: number; rows: Row[] } {
  const { pageSize } = wanted;
  const pages = Math.max(1, Math.ceil(rows.length / pageSize));
  const page = Math.min(wanted.page, pages);
  return { page, pages, rows: rows.slice((page - 1) * pageSize, page * pageSize) };
}

/** Also true for a region's full name, so that 江苏省 finds 江苏. */
export function matches({ province, city, ad, group }: Subject, search: string | undefined): boolean {
  if (search === undefined) return true;
  const wanted = search.toLowerCase();
  const named = [province, city, group].filter((each) => each !== undefined);
  const names = [ad?.adId, ad?.name, ad?.advertiser, ...named.flatMap(({ name, zh }) => [name, zh])];
  return (
    names.some((name) => name?.toLowerCase().includes(wanted)) ||
    (city ? resolveRegion(province!.name, search).city === city.name : resolveProvince(search) === province?.name)
  );
}

/** Chinese names sort by their pinyin. */
function nameOrder(lang: Language): (a: Subject, b: Subject) => number {
  if (!collators.has(lang)) collators.set(lang, new Intl.Collator(lang, { numeric: true }));
  const { compare } = collators.get(lang)!;
  function labelOf({ province, city, ad, group }: Subject): string {
    const named = city ?? province ?? group;
    return named ? (named[lang === 'zh' ? 'zh' : 'name'] ?? '') : (ad!.name ?? ad!.adId);
  }
  return (a, b) => compare(labelOf(a), labelOf(b)) || compareIds(a.key, b.key);
}
