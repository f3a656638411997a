// Groups a batch's clicks by integer keys. A radix sort is quicker than a map, and gives the key order that writes need.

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

/**
 * Makes a row for each distinct key among the clicks at `places`, in key order. `row` is given one of the group's
 * places, its size, and the sum of `weights` over its clicks.
 */
export function groupBy<Row>(
  places: Int32Array,
  keys: KeyColumn[],
  row: (place: number, size: number, weight: number) => Row,
  weights?: Uint8Array,
): Row[] {
  const varying: KeyColumn[] = [];
  let sorted = places;
  for (const key of keys.toReversed()) {
    const next = sortBy(sorted, key);
    if (next !== sorted) varying.push(key);
    sorted = next;
  }

  const rows: Row[] = [];
  for (let start = 0, end = 0; start < sorted.length; start = end) {
    const first = sorted[start]!;
    let weight = 0;
    for (; end < sorted.length && sameKey(varying, first, sorted[end]!); end++)
      if (weights) weight += weights[sorted[end]!]!;
    rows.push(row(first, end - start, weight));
  }
  return rows;
}

function sameKey(keys: KeyColumn[], a: number, b: number): boolean {
  for (let column = 0; column < keys.length; column++) if (keys[column]![a] !== keys[column]![b]) return false;
  return true;
}

/** Stable. Returns `places` itself when the key is the same for all of them. */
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
