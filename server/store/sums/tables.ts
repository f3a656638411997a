// Each table of sums declares here what it holds. The planner, the fold, corrections and `verify` all follow this.
import { LABEL_NAMES, type LabelField } from '@/lib/fields';
import { isOwed, type Measure, measureNamed } from '@/lib/measures';
import type { LogKind } from '@/server/store/click-log/rows';

export type TimeUnit = 'day' | 'minute' | 'tick';
export type KeyName = TimeUnit | `${'province' | 'city' | 'ad' | LabelField}_id` | 'rule_name';

export interface SumTable {
  name: string;
  kind: LogKind;
  /** The primary key, in order. The first column is the time. */
  keys: readonly KeyName[];
  values: readonly Measure[];
  /** The fold writes it, so a reader adds the tail. Otherwise every commit keeps it current. */
  isFolded: boolean;
  /** The rows of the click log alone give its sums. */
  isFromLog: boolean;
  /** It has no rows for entries that lack this label. Their sums are those by ad, less this table's. */
  label?: LabelField;
}

function table(name: string, keys: KeyName[], values: Measure[], isFolded: boolean = true): SumTable {
  return {
    name,
    kind: measureNamed(values[0]!).kind as LogKind,
    keys,
    values,
    isFolded,
    isFromLog: !values.some(isOwed),
  };
}

function byLabel(label: LabelField, ending: string, values: Measure[]): SumTable {
  return { ...table(`${label}_${ending}`, ['day', `${label}_id`, 'ad_id'], values), label };
}

const CLICKS: Measure[] = ['counted', 'filtered'];

/** The labels of release 1.1.0. Its sums of impressions have them as keys, and it kept no sums of clicks by them. */
export const FIRST_LABELS: readonly LabelField[] = ['channel', 'device'];
const FIRST_KEYS = FIRST_LABELS.map((label) => `${label}_id` as const);

export const AD_DAYS = table('ad_days', ['day', 'ad_id'], CLICKS);
export const AD_IMPRESSION_DAYS = table('ad_impression_days', ['day', 'ad_id', ...FIRST_KEYS], ['impressions']);
/** A block changes this column, and the fold does not. */
export const OWED_DAYS = table('ad_days', ['day', 'ad_id'], ['owed'], false);
/** It has rows only where counted clicks have had costs of their own. */
export const AD_COST_DAYS = table('ad_cost_days', ['day', 'ad_id'], ['costed', 'cost']);

/** Smallest first, because the planner takes the first that fits. */
export const SUM_TABLES: readonly SumTable[] = [
  table('days', ['day'], CLICKS, false),
  table('city_days', ['day', 'city_id'], CLICKS),
  AD_DAYS,
  OWED_DAYS,
  AD_COST_DAYS,
  table('ad_rule_days', ['day', 'ad_id', 'rule_name'], ['filtered']),
  ...LABEL_NAMES.map((label) => byLabel(label, 'ad_days', CLICKS)),
  table('province_ad_days', ['day', 'province_id', 'ad_id'], CLICKS),
  table('city_ad_days', ['day', 'city_id', 'ad_id'], CLICKS, false),

  table('minutes', ['minute'], CLICKS, false),
  table('province_minutes', ['minute', 'province_id'], CLICKS),
  table('ad_minutes', ['minute', 'ad_id'], CLICKS, false),
  table('ad_ticks', ['tick', 'ad_id'], CLICKS),

  table('city_impression_days', ['day', 'city_id', ...FIRST_KEYS], ['impressions']),
  AD_IMPRESSION_DAYS,
  ...LABEL_NAMES.filter((label) => !FIRST_LABELS.includes(label)).map((label) =>
    byLabel(label, 'impression_days', ['impressions']),
  ),
  table('impression_days', ['day', 'city_id', 'ad_id', ...FIRST_KEYS], ['impressions']),
];

export function tableNamed(name: string): SumTable {
  return SUM_TABLES.find((each) => each.name === name)!;
}
