import { madeOnDemand, type Sliceable } from '@/server/store/bulk';
import { type KeyColumn, sortIntoGroups } from './radix-sort';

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

/** A row for each distinct key among the clicks at `places`, in key order, from one of its places and its size. */
export function groupBy<Row>(
  places: Int32Array,
  keys: KeyColumn[],
  row: (place: number, size: number) => Row,
): Sliceable<Row> {
  const { sorted, bounds } = sortIntoGroups(places, keys);
  return madeOnDemand(bounds.length - 1, (group) => row(sorted[bounds[group]!]!, bounds[group + 1]! - bounds[group]!));
}
