// Chooses where each measure of a query is read: the smallest table of sums that fits, or else the click log.
import { dimensionNamed, DIMENSIONS } from '@/lib/dimensions';
import { isOfCosts, isOwed, type Measure, measureNamed } from '@/lib/measures';
import type { Key } from '@/server/store/dashboard/selection';
import { SUM_TABLES, type SumTable, type TimeUnit } from '@/server/store/sums/tables';
import type { Grouping, Query } from './query';

/** Conversions have every key of their clicks, and are kept for ever, so they answer for themselves. */
export type Source = SumTable | 'log' | 'conversions';

export interface Step {
  source: Source;
  measures: Measure[];
}

/** About a day, which has more when clocks go back. */
const MAX_MINUTES_OF_MANY_ADS = 1500;

/** The stored key that a grouping is worked out from. */
export function keyOf(grouping: Grouping): Key | 'rule' {
  if (grouping === 'price') return 'ad';
  return grouping === 'rule' ? grouping : dimensionNamed(grouping).source.key;
}

/** The unit of time that both the range and the interval are whole numbers of. */
export function unitOf({ range, interval }: Query): TimeUnit {
  if (range.unit === 'tick' || interval === 'tick') return 'tick';
  return range.unit === 'minute' || interval === 'minute' || interval === 'hour' ? 'minute' : 'day';
}

/** Every key that the query filters or groups by. */
export function keysOf({ scope, by, filter, within = {} }: Query): (Key | 'rule')[] {
  const wanted = { ...filter, advertiser: scope.advertiser ?? filter.advertiser };
  const filtered = DIMENSIONS.filter(({ filter: field }) => wanted[field] !== undefined);
  return [
    ...new Set([...by.map(keyOf), ...filtered.map(({ source }) => source.key), ...(Object.keys(within) as Key[])]),
  ];
}

/** Whether the measure is stored for the days that retention has pruned. That is done by ad and day. */
export function isKeptWhenPruned(query: Query, measure: Measure): boolean {
  return isOfCosts(measure) && isOwed(measure) && unitOf(query) === 'day' && keysOf(query).every((key) => key === 'ad');
}

/** Every table that can give the measure, smallest first. The click log can always give it. */
export function tablesFor(query: Query, measure: Measure): SumTable[] {
  const [unit, keys] = [unitOf(query), keysOf(query)];
  return SUM_TABLES.filter((table) => {
    const has = (key: Key | 'rule'): boolean =>
      table.keys.includes(key === 'rule' ? 'rule_name' : `${key}_id`) || (key === 'province' && has('city'));
    // A table by label leaves out the entries that have none, so it answers only about that label.
    const isAboutLabel = !table.label || keys.includes(table.label);
    return table.keys[0] === unit && table.values.includes(measure) && keys.every(has) && isAboutLabel;
  });
}

/** `isUsable` lets the caller pass over a table that the store has not filled yet. */
export function plan(query: Query, isUsable: (table: SumTable) => boolean = () => true): Step[] {
  const steps: Step[] = [];
  for (const measure of query.measures) {
    const table = tablesFor(query, measure).find((each) => isUsable(each) && !isTooSlow(each, query));
    const source = table ?? (measureNamed(measure).kind === 'conversions' ? 'conversions' : 'log');
    const step = steps.find((each) => each.source === source);
    if (step) step.measures.push(measure);
    else steps.push({ source, measures: [measure] });
  }
  return steps;
}

/** Summing the minutes of many ads over many days would keep the database from the pages for too long. */
function isTooSlow({ name }: SumTable, { scope, by, range, filter, within }: Query): boolean {
  const hasManyAds =
    scope.advertiser !== null ||
    by.includes('price') ||
    DIMENSIONS.some(({ source, filter: field }) => source.kind === 'catalogue' && filter[field]);
  const isLong = range.unit === 'day' ? range.to > range.from : range.to - range.from >= MAX_MINUTES_OF_MANY_ADS;
  return name === 'ad_minutes' && hasManyAds && isLong && filter.adId === undefined && !within?.ad;
}
