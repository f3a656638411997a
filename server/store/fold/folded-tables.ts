// What a row of the click log adds to a table of sums.
import { NO_COST } from '@/lib/click';
import { MINUTE_MS, minuteOf, TICK_MS } from '@/lib/days';
import type { LabelField } from '@/lib/fields';
import { isOfCosts, type Measure, measureNamed } from '@/lib/measures';
import { allIndexes, indexesWhere } from '@/server/columns/grouping';
import type { KeyColumn } from '@/server/columns/radix-sort';
import { sumByKey, type Sums } from '@/server/columns/sums';
import { COUNTED, type Facts, unpackFacts, unpackVerdicts } from '@/server/store/click-log/entries';
import type { LogRow, PackedParts } from '@/server/store/click-log/rows';
import { AD_DAYS, type KeyName, SUM_TABLES, type SumTable } from '@/server/store/sums/tables';

export type { KeyName, SumTable };

/** Ten-second buckets are shown for the last minute only, so older clicks, as in a backlog, skip them. */
const TICKS_KEPT_MS = 2 * MINUTE_MS;

/** By name, in the order they are written. A batch that blocks a user also writes `ad_days`, so that is locked last. */
export const FOLDED_TABLES: Record<string, SumTable> = Object.fromEntries(
  [...SUM_TABLES.filter((table) => table.isFolded && table !== AD_DAYS), AD_DAYS].map((table) => [table.name, table]),
);

/** Keys are numbers, so a verdict is held as its index in this list, which grows as names are met. */
const verdictNames = [COUNTED];

export function verdictKey(name: string): number {
  return verdictNames.includes(name) ? verdictNames.indexOf(name) : verdictNames.push(name) - 1;
}

export const verdictOfKey = (key: number): string => verdictNames[key]!;

/** A row of sums as the table's cells. */
export function toCells({ keys }: Pick<SumTable, 'keys'>, row: number[]): (string | number)[] {
  const rule = keys.indexOf('rule_name');
  return rule < 0 ? row : row.map((cell, index) => (index === rule ? verdictOfKey(cell) : cell));
}

/** Unpacks a row of the log, and returns a function that gives what the row adds to a table of its kind. */
export function sumsOfRow(
  row: LogRow & Omit<PackedParts, 'details'>,
): (table: Pick<SumTable, 'keys' | 'values' | 'label'>) => Sums {
  const { entries, day, writtenAt } = row;
  const facts = unpackFacts(row.facts, entries);
  const { names, indexes } = unpackVerdicts(row.verdicts, entries);
  const keyOfVerdict = names.map(verdictKey);
  const rule = new Int32Array(entries);
  const counted = new Int8Array(entries);
  const filtered = new Int8Array(entries);
  for (let index = 0; index < entries; index++) {
    rule[index] = keyOfVerdict[indexes[index]!]!;
    (rule[index] === 0 ? counted : filtered)[index] = 1;
  }

  function amountsOf(measure: Measure): ArrayLike<number> {
    const { isCounted, ofCosts } = measureNamed(measure);
    if (ofCosts) return ofCosts === 'sum' ? (facts.cost ?? []) : facts.count;
    return isCounted === undefined ? facts.count : isCounted ? counted : filtered;
  }

  function columnOf(key: KeyName): KeyColumn {
    if (key === 'day') return new Int32Array(entries).fill(day);
    if (key === 'minute') return keysOfTimes(facts, minuteOf);
    if (key === 'tick') return keysOfTimes(facts, (time) => Math.floor(time / TICK_MS));
    return key === 'rule_name' ? rule : facts[key.slice(0, -'_id'.length) as 'province' | 'city' | 'ad' | LabelField];
  }

  function entriesFor({ keys, values, label }: Pick<SumTable, 'keys' | 'values' | 'label'>): Int32Array {
    const { cost } = facts;
    if (values.some(isOfCosts))
      return indexesWhere(cost ? entries : 0, (index) => counted[index] === 1 && cost![index] !== NO_COST);
    const labels = label && facts[label];
    if (labels) return indexesWhere(entries, (index) => labels[index] !== 0);
    if (keys.includes('rule_name')) return indexesWhere(entries, (index) => filtered[index] === 1);
    if (!keys.includes('tick')) return allIndexes(entries);
    return indexesWhere(entries, (index) => facts.time[index]! >= writtenAt - TICKS_KEPT_MS);
  }

  return (table) => {
    const wanted = entriesFor(table);
    return sumByKey(
      table.keys.map((key) => (wanted.length > 0 ? columnOf(key) : wanted)),
      table.values.map(amountsOf),
      wanted,
    );
  };
}

function keysOfTimes({ time }: Facts, keyOf: (time: number) => number): KeyColumn {
  const keys = new Int32Array(time.length);
  for (let index = 0; index < time.length; index++) keys[index] = keyOf(time[index]!);
  return keys;
}
