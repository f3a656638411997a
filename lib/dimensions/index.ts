// The lists and types that are derived from the dimensions' entries.
import type { Language } from '@/lib/i18n/language';
import type { Dimension, DimensionSource } from './dimension';
import { DIMENSION_ENTRIES } from './entries';

type Entry = (typeof DIMENSION_ENTRIES)[number];

export type DimensionName = Entry['name'];
export type FilterField = Entry['filter'];
export type ListedDimension = Dimension & { name: DimensionName; filter: FilterField };

type Values = Partial<Record<FilterField, string>>;

export const DIMENSIONS: readonly ListedDimension[] = DIMENSION_ENTRIES;

export const FILTER_FIELDS = filtersWhere(() => true);

/** The filters that only the click log can apply. */
export const LOG_FILTERS = filtersWhere(({ kind }) => kind === 'log');

/** The values that a breakdown's `by` may have. */
export const BREAKDOWNS = DIMENSIONS.filter(({ breakdown }) => breakdown).map(({ name }) => name);

export function dimensionNamed(name: DimensionName): ListedDimension {
  return DIMENSIONS.find((dimension) => dimension.name === name)!;
}

export function dimensionOfFilter(field: FilterField): ListedDimension {
  return DIMENSIONS.find(({ filter }) => filter === field)!;
}

/** The filters that a table with this key alone can apply. */
export function filtersOn(key: DimensionSource['key']): FilterField[] {
  return filtersWhere((source) => source.key === key);
}

/** The part of a filter that a table with this key alone can apply. */
export function filterOn(key: DimensionSource['key'], filter: Values): Values {
  return Object.fromEntries(filtersOn(key).map((field) => [field, filter[field]]));
}

export function filterLabels(lang: Language): Record<FilterField, string> {
  const entries = DIMENSIONS.map(({ filter, labels }) => [filter, labels[lang].singular]);
  return Object.fromEntries(entries) as Record<FilterField, string>;
}

export function dimensionLabels(lang: Language, form: 'singular' | 'plural'): Record<DimensionName, string> {
  const entries = DIMENSIONS.map(({ name, labels }) => [name, labels[lang][form]]);
  return Object.fromEntries(entries) as Record<DimensionName, string>;
}

function filtersWhere(test: (source: DimensionSource) => boolean): FilterField[] {
  return DIMENSIONS.filter(({ source }) => test(source)).map(({ filter }) => filter);
}
