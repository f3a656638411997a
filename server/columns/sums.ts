import { madeOnDemand, type Sliceable } from './sliceable';
import { allIndexes, pick } from './grouping';
import { type KeyColumn, measure, sortIntoGroups } from './radix-sort';

const MAX_CELLS_PER_ROW = 2;
const MERGED_AT_ROWS = 200_000;

/** One row for each different key, in key order, held as columns. */
export interface Sums {
  length: number;
  keys: KeyColumn[];
  values: Float64Array[];
}

/** GROUP BY `keys` and SUM of each of `values`, over the rows at `indexes`. */
export function sumByKey(
  keys: KeyColumn[],
  values: ArrayLike<number>[],
  indexes: Int32Array = allIndexes(keys[0]!.length),
): Sums {
  const spans = indexes.length > 0 ? keys.map((key) => measure(key, indexes)) : [];
  const cells = spans.reduce((product, { range }) => product * (range + 1), 1);
  return spans.length > 0 && cells <= indexes.length * MAX_CELLS_PER_ROW
    ? sumInGrid(keys, values, indexes, spans, cells)
    : sumSorted(keys, values, indexes);
}

/** Gives every possible key a cell, which is several times quicker than sorting when there are few of them. */
function sumInGrid(
  keys: KeyColumn[],
  values: ArrayLike<number>[],
  indexes: Int32Array,
  spans: { min: number; range: number }[],
  cells: number,
): Sums {
  const cellOf = new Int32Array(indexes.length);
  for (const [column, { min, range }] of spans.entries()) {
    const key = keys[column]!;
    if (range > 0)
      for (let at = 0; at < indexes.length; at++) cellOf[at] = cellOf[at]! * (range + 1) + key[indexes[at]!]! - min;
  }
  // Each cell first holds one of its rows, plus one so that 0 means empty, and then the number of its group.
  const grid = new Int32Array(cells);
  for (let at = 0; at < indexes.length; at++) grid[cellOf[at]!] = indexes[at]! + 1;
  const members = new Int32Array(Math.min(cells, indexes.length));
  let length = 0;
  for (let cell = 0; cell < cells; cell++) {
    if (grid[cell] === 0) continue;
    members[length] = grid[cell]! - 1;
    grid[cell] = length++;
  }

  function sumOfEachGroup(column: ArrayLike<number>): Float64Array {
    const sums = new Float64Array(length);
    for (let at = 0; at < indexes.length; at++) sums[grid[cellOf[at]!]!]! += column[indexes[at]!]!;
    return sums;
  }

  return {
    length,
    keys: keys.map((key) => pick(key, members.subarray(0, length))),
    values: values.map(sumOfEachGroup),
  };
}

function sumSorted(keys: KeyColumn[], values: ArrayLike<number>[], indexes: Int32Array): Sums {
  const { sorted, bounds } = sortIntoGroups(indexes, keys);
  const length = bounds.length - 1;

  const members = pick(sorted, bounds.subarray(0, length));

  function sumOfEachGroup(column: ArrayLike<number>): Float64Array {
    const sums = new Float64Array(length);
    for (let group = 0, at = 0; group < length; group++) {
      let sum = 0;
      for (const end = bounds[group + 1]!; at < end; at++) sum += column[sorted[at]!]!;
      sums[group] = sum;
    }
    return sums;
  }

  return { length, keys: keys.map((key) => pick(key, members)), values: values.map(sumOfEachGroup) };
}

/** The rows whose keys pass the tests, which are by column. It skips whole runs of a key, since the rows are sorted. */
export function findRows({ length, keys }: Sums, tests: (((key: number) => boolean) | undefined)[]): Int32Array {
  const lastTested = tests.findLastIndex(Boolean);
  const found = new Int32Array(length);
  let count = 0;

  function visit(column: number, start: number, end: number): void {
    if (column > lastTested) {
      for (let index = start; index < end; index++) found[count++] = index;
      return;
    }
    const [key, test] = [keys[column]!, tests[column]];
    if (column === lastTested && column > 0) {
      for (let index = start; index < end; index++) if (test!(key[index]!)) found[count++] = index;
      return;
    }
    for (let from = start, to; from < end; from = to) {
      to = endOfRun(key, from, end);
      if (test?.(key[from]!) ?? true) visit(column + 1, from, to);
    }
  }

  visit(0, 0, length);
  return found.subarray(0, count);
}

function endOfRun(key: KeyColumn, start: number, end: number): number {
  let last = start;
  for (let step = 1; step > 0;) {
    if (last + step < end && key[last + step] === key[start]) [last, step] = [last + step, step * 2];
    else step >>= 1;
  }
  return last + 1;
}

/** Adds up sums that have the same columns. There must be at least one. */
export function mergeSums(parts: Sums[]): Sums {
  const [first] = parts as [Sums];
  if (parts.length === 1) return first;
  const length = parts.reduce((sum, part) => sum + part.length, 0);

  function concatenate<Column extends Int32Array | Float64Array>(into: Column, pick: (part: Sums) => Column): Column {
    let start = 0;
    for (const part of parts) {
      into.set(pick(part), start);
      start += part.length;
    }
    return into;
  }

  return sumByKey(
    first.keys.map((_, column) => concatenate<KeyColumn>(new Int32Array(length), ({ keys }) => keys[column]!)),
    first.values.map((_, column) =>
      concatenate<Float64Array>(new Float64Array(length), ({ values }) => values[column]!),
    ),
  );
}

/** Adds up any number of sums, and merges them as it goes, so that few are in memory at a time. */
export class SumsTotal {
  private parts: Sums[];
  private rows = 0;

  constructor(keys: number, values: number) {
    const columns = <Column>(length: number, empty: Column): Column[] => Array.from({ length }, () => empty);
    this.parts = [{ length: 0, keys: columns(keys, new Int32Array()), values: columns(values, new Float64Array()) }];
  }

  /** The sums may be in any order, and may repeat a key. */
  add(sums: Sums): void {
    this.parts.push(sums);
    this.rows += sums.length;
    if (this.rows > Math.max(MERGED_AT_ROWS, this.parts[0]!.length)) this.result();
  }

  result(): Sums {
    [this.parts, this.rows] = [[mergeSums(this.parts)], 0];
    return this.parts[0]!;
  }
}

/** False if a sum is too large for a double to hold exactly. */
export function isExact({ values }: Sums): boolean {
  return values.every((column) => column.every(Number.isSafeInteger));
}

export function negated(sums: Sums): Sums {
  return { ...sums, values: sums.values.map((column) => column.map((value) => 0 - value)) };
}

/** Each row is its keys followed by its values. */
export function rowsOf({ length, keys, values }: Sums): Sliceable<number[]> {
  return madeOnDemand(length, (index) => {
    const row = new Array<number>(keys.length + values.length);
    for (let at = 0; at < keys.length; at++) row[at] = keys[at]![index]!;
    // Math.trunc lets V8 keep the row as small integers, which JSON.stringify writes much faster than floats.
    for (let at = 0; at < values.length; at++) row[keys.length + at] = Math.trunc(values[at]![index]!);
    return row;
  });
}
