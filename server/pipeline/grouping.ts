// Groups a batch's clicks by integer keys. A radix sort is quicker than a map, and gives the key order that writes need.
import type { Sliceable } from '@/server/store/bulk';

const DIGIT_BITS = 11;
const DIGIT_MASK = (1 << DIGIT_BITS) - 1;

/** A value for each click of a batch. */
export type KeyColumn = Int32Array;

/** The places of the clicks that pass the test. */
export function placesWhere(size: number, test: (place: number) => boolean): Int32Array {
  const places = new Int32Array(size);
  let count = 0;
  for (let place = 0; place < size; place++) if (test(place)) places[count++] = place;
  return places.subarray(0, count);
}

/** Stable, with the first key deciding first. */
export function sortPlaces(places: Int32Array, keys: KeyColumn[]): Int32Array {
  return keys.reduceRight(sortBy, places);
}

/**
 * A row for each distinct key among the clicks at `places`, in key order. `row` is given one of the group's places, its
 * size, and the sum of `weights` over its clicks. Rows are made as they are sliced, so few are in memory at a time.
 */
export function groupBy<Row>(
  places: Int32Array,
  keys: KeyColumn[],
  row: (place: number, size: number, weight: number) => Row,
  weights?: Uint8Array,
): Sliceable<Row> {
  const sorted = sortPlaces(places, keys);
  const starts = placesWhere(sorted.length, (at) => at === 0 || !sameKey(keys, sorted[at - 1]!, sorted[at]!));
  return {
    length: starts.length,
    slice(first = 0, last = starts.length) {
      const rows: Row[] = [];
      for (let group = first; group < Math.min(last, starts.length); group++) {
        const start = starts[group]!;
        const end = starts[group + 1] ?? sorted.length;
        let weight = 0;
        if (weights) for (let at = start; at < end; at++) weight += weights[sorted[at]!]!;
        rows.push(row(sorted[start]!, end - start, weight));
      }
      return rows;
    },
  };
}

export function sameKey(keys: KeyColumn[], a: number, b: number): boolean {
  for (let column = 0; column < keys.length; column++) if (keys[column]![a] !== keys[column]![b]) return false;
  return true;
}

function sortBy(places: Int32Array, key: KeyColumn): Int32Array {
  let min = key[places[0] ?? 0] ?? 0;
  let max = min;
  for (let at = 0; at < places.length; at++) {
    const value = key[places[at]!]!;
    if (value < min) min = value;
    else if (value > max) max = value;
  }
  let sorted = places;
  for (let shift = 0; shift < 32 && (max - min) >>> shift > 0; shift += DIGIT_BITS)
    sorted = sortByDigit(sorted, key, min, shift);
  return sorted;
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
