import type { LabelField } from '@/lib/fields';
import type { Language } from '@/lib/i18n/language';

/** The dimensions that the count tables are keyed by. */
export type KeyDimension = 'province' | 'city' | 'ad';

/** The keys that only the click log has. */
export type LogKey = LabelField;

export interface ProvinceGroup {
  name: string;
  zh: string;
  /** In any spelling. */
  provinces: readonly string[];
}

/** Where a dimension's values come from. `key` is the stored key that a filter on it narrows. */
export type DimensionSource =
  | { kind: 'key'; key: KeyDimension }
  | { kind: 'catalogue'; key: 'ad'; field: 'advertiser' | 'adType' }
  | { kind: 'provinceGroups'; key: 'province'; groups: readonly ProvinceGroup[] }
  | { kind: 'log'; key: LogKey };

/** Something that clicks can be filtered or grouped by. */
export interface Dimension {
  /** The value of `by`, and the field that holds it in a breakdown's rows. */
  name: string;
  /** The filter's name in the API and in a page's address. Its flag is the same in kebab case. */
  filter: string;
  source: DimensionSource;
  /** Whether `/api/v1/breakdown` and the regions page offer to group by it. */
  breakdown: boolean;
  /** The filter that narrows this one's choices, and that clears this one when it is cleared. */
  parent?: 'province';
  /** Describes the filter in the OpenAPI file and in `--help`. */
  help: string;
  labels: Record<Language, { singular: string; plural: string }>;
}
