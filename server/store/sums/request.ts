// What is wanted of a table of sums, and how sums that are already in memory answer that.
import type { Measure } from '@/lib/measures';
import { findRows, sumByKey, type Sums } from '@/server/columns/sums';
import type { KeyName, SumTable } from './tables';

/** Days, minutes or ticks, inclusive. */
export interface Span {
  from: number;
  to: number;
}

/** For each key, the values that are wanted. A key that is absent or undefined allows all. */
export type KeyFilter = Partial<Record<KeyName, readonly number[] | Span>>;

/** The answer is `Sums` whose keys are the time, which is 0 unless `byTime`, and then `by`. Its values are `measures`. */
export interface SumsRequest {
  table: Pick<SumTable, 'keys' | 'values'>;
  measures: readonly Measure[];
  /** In the table's unit of time. */
  span: Span;
  filter: KeyFilter;
  byTime: boolean;
  /** A key that the table lacks is 0. */
  by: readonly KeyName[];
}

/** `sums` has the table's own keys and values. */
export function answerFrom(sums: Sums, { table, measures, span, filter, byTime, by }: SumsRequest): Sums {
  const tests = table.keys.map((key, index) => toTest(index === 0 ? span : filter[key]));
  const zeros = new Int32Array(sums.length);
  return sumByKey(
    [byTime ? sums.keys[0]! : zeros, ...by.map((key) => sums.keys[table.keys.indexOf(key)] ?? zeros)],
    measures.map((measure) => sums.values[table.values.indexOf(measure)]!),
    findRows(sums, tests),
  );
}

const masks = new WeakMap<readonly number[], Uint8Array>();

function toTest(wanted: KeyFilter[KeyName]): ((key: number) => boolean) | undefined {
  if (!wanted) return undefined;
  if ('from' in wanted) return (key) => key >= wanted.from && key <= wanted.to;
  if (!masks.has(wanted)) {
    const mask = new Uint8Array(wanted.reduce((most, id) => Math.max(most, id), 0) + 1);
    for (const id of wanted) mask[id] = 1;
    masks.set(wanted, mask);
  }
  const mask = masks.get(wanted)!;
  return (key) => key < mask.length && mask[key] === 1;
}
