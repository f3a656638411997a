// Groups a batch's clicks by integer keys. A radix sort is quicker than a map, and gives the key order that writes need.
import type { Sliceable } from '@/server/store/bulk';

const DIGIT_BITS = 11;
const DIGIT_MASK = (1 << DIGIT_BITS) - 1;

/** A value for each click of a batch. */
export type KeyColumn = Int32Array;

export interface Groups {
  /** The places in key order. Those with the same key keep their order. */
  sorted: Int32Array;
  /** Where each group starts in `sorted`, and then where the last one ends. */
  bounds: Int32Array;
}

export function allPlaces(size: number): Int32Array {
  const places = new Int32Array(size);
  for (let place = 0; place < size; place++) places[place] = place;
  return places;
}

/** The places of the clicks that pass the test. */
export function placesWhere(size: number, test: (place: number) => boolean): Int32Array {
  const places = new Int32Array(size);
  let count = 0;
  for (let place = 0; place < size; place++) if (test(place)) places[count++] = place;
  return places.subarray(0, count);
}

export function sortIntoGroups(places: Int32Array, keys: KeyColumn[]): Groups {
  const varying = keys.map(measure).filter(({ range }) => range > 0);
  let sorted = places;
  for (const { key, min, range } of varying.toReversed()) {
    for (let shift = 0; shift < 32 && range >>> shift > 0; shift += DIGIT_BITS)
      sorted = sortByDigit(sorted, key, min, shift);
  }

  const bounds = new Int32Array(sorted.length + 1);
  for (const { key } of varying) markChanges(sorted, key, bounds);
  bounds[0] = bounds[sorted.length] = 1;
  let count = 0;
  for (let at = 0; at < bounds.length; at++) if (bounds[at] === 1) bounds[count++] = at;
  return { sorted, bounds: bounds.subarray(0, count) };
}

/** A row for each distinct key among the clicks at `places`, in key order, from one of its places and its size. */
export function groupBy<Row>(
  places: Int32Array,
  keys: KeyColumn[],
  row: (place: number, size: number) => Row,
): Sliceable<Row> {
  const { sorted, bounds } = sortIntoGroups(places, places.length > 0 ? keys : []);
  return madeOnDemand(bounds.length - 1, (group) => row(sorted[bounds[group]!]!, bounds[group + 1]! - bounds[group]!));
}

/** Rows that are made as they are sliced, so that few are in memory at a time. */
export function madeOnDemand<Row>(length: number, row: (index: number) => Row): Sliceable<Row> {
  return {
    length,
    slice(first = 0, last = length) {
      const rows: Row[] = [];
      for (let index = first; index < Math.min(last, length); index++) rows.push(row(index));
      return rows;
    },
  };
}

export function measure(key: KeyColumn): { key: KeyColumn; min: number; range: number } {
  let min = key[0] ?? 0;
  let max = min;
  for (let place = 1; place < key.length; place++) {
    const value = key[place]!;
    if (value < min) min = value;
    else if (value > max) max = value;
  }
  return { key, min, range: max - min };
}

function sortByDigit(places: Int32Array, key: KeyColumn, min: number, shift: number): Int32Array {
  const starts = new Int32Array(DIGIT_MASK + 2);
  for (let at = 0; at < places.length; at++) starts[(((key[places[at]!]! - min) >>> shift) & DIGIT_MASK) + 1]!++;
  for (let digit = 1; digit < starts.length; digit++) starts[digit]! += starts[digit - 1]!;
  const sorted = new Int32Array(places.length);
  for (let at = 0; at < places.length; at++) {
    const place = places[at]!;
    sorted[starts[((key[place]! - min) >>> shift) & DIGIT_MASK]!++] = place;
  }
  return sorted;
}

function markChanges(sorted: Int32Array, key: KeyColumn, marks: Int32Array): void {
  for (let at = 1; at < sorted.length; at++) if (key[sorted[at]!] !== key[sorted[at - 1]!]) marks[at] = 1;
}
