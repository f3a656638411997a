// Searching and sorting the rows of a breakdown.
import { compareIds } from '@/lib/click';
import type { Language } from '@/lib/i18n/language';
import { figureNamed, type Measures } from '@/lib/measures';
import type { BreakdownSort } from '@/lib/views/breakdown';
import type { Subject } from '@/lib/views/rows';
import { resolveProvince, resolveRegion } from '@/server/regions';

const collators = new Map<Language, Intl.Collator>();

/** Rows that have no such figure come last in either order. */
export function figureOrder(
  sort: Exclude<BreakdownSort, 'name'>,
  sign: 1 | -1,
  isForPeople: boolean,
): (a: Measures, b: Measures) => number {
  const { of, shown } = figureNamed(sort === 'counted' ? 'clicks' : sort);
  const figure = (isForPeople && shown) || of;
  const placeOf = (row: Measures): number => Number(figure(row, row) ?? sign * Infinity) * sign;
  return (a, b) => placeOf(a) - placeOf(b) || 0;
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
export function nameOrder(lang: Language): (a: Subject, b: Subject) => number {
  if (!collators.has(lang)) collators.set(lang, new Intl.Collator(lang, { numeric: true }));
  const { compare } = collators.get(lang)!;
  function labelOf({ province, city, ad, group }: Subject): string {
    const named = city ?? province ?? group;
    return named ? (named[lang === 'zh' ? 'zh' : 'name'] ?? '') : (ad!.name ?? ad!.adId);
  }
  return (a, b) => compare(labelOf(a), labelOf(b)) || compareIds(a.key, b.key);
}
