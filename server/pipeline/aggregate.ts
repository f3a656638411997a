import type { Calendar } from '@/lib/calendar';
import { formatDay, MINUTE_MS, TICK_MS } from '@/lib/days';
import { RULE_NAMES } from '@/lib/rules';
import type { CountRows } from '@/server/store/batch/add-counts';
import type { Sliceable } from '@/server/store/bulk';
import type { Cell } from '@/server/store/session';
import type { Batch } from './batch';
import { allPlaces, groupBy, type KeyColumn, madeOnDemand, placesWhere, sortIntoGroups } from './grouping';
import { COUNTED } from './judge';

/** Ten-second buckets are shown for the last minute only, so older clicks, as in a backlog, skip them. */
const TICKS_KEPT_MS = 2 * MINUTE_MS;

/** Groups of clicks, each stood for by one of its places. The two counts are found at that place. */
interface Sums {
  places: Int32Array;
  counted: Int32Array;
  filtered: Int32Array;
}

/** Sums judged clicks into the rows that each table gains. Coarse tables are summed from finer ones. Pure. */
export function aggregate(batch: Batch, verdicts: Int32Array, calendar: Calendar, now: number): CountRows {
  const { clicks, day, minute, province, city, ad } = batch;
  const size = clicks.length;
  const each: Sums = { places: allPlaces(size), counted: new Int32Array(size), filtered: new Int32Array(size) };
  for (let place = 0; place < size; place++) (verdicts[place] === COUNTED ? each.counted : each.filtered)[place] = 1;
  const byCityAndAd = sumBy(each, [day, city, ad]);
  let byProvinceMinute: Sums | undefined;
  const minutes = (): Sums => (byProvinceMinute ??= sumBy(each, [minute, province]));

  return {
    cityAdDays: () => rowsOf(byCityAndAd, [day, city, ad]),
    provinceAdDays: () => rowsBy(byCityAndAd, [day, province, ad]),
    adMinutes: () => rowsBy(each, [minute, ad]),
    adTicks() {
      const tick = new Int32Array(size);
      const places = placesWhere(size, (place) => clicks.time[place]! >= now - TICKS_KEPT_MS);
      for (const place of places) tick[place] = Math.floor(clicks.time[place]! / TICK_MS);
      return places.length === 0 ? [] : rowsBy({ ...each, places }, [tick, ad]);
    },
    adRuleDays() {
      const places = placesWhere(size, (place) => verdicts[place] !== COUNTED);
      return groupBy(places, [day, ad, verdicts], (at, count) => [
        day[at]!,
        ad[at]!,
        RULE_NAMES[verdicts[at]!]!,
        count,
      ]);
    },
    adDays: () => rowsBy(byCityAndAd, [day, ad]),
    cityDays: () => rowsBy(byCityAndAd, [day, city]),
    provinceMinutes: () => rowsOf(minutes(), [minute, province]),
    minutes: () => rowsBy(minutes(), [minute], (at) => [day[at]!, calendar.clockOf(minute[at]! * MINUTE_MS)]),
    days: () => rowsBy(minutes(), [day], (at) => [formatDay(day[at]!), now]),
  };
}

function sumBy(sums: Sums, keys: KeyColumn[]): Sums {
  const { sorted, bounds } = sortIntoGroups(sums.places, keys);
  const places = new Int32Array(bounds.length - 1);
  const counted = new Int32Array(sums.counted.length);
  const filtered = new Int32Array(sums.counted.length);
  for (let group = 0; group < places.length; group++) {
    const first = (places[group] = sorted[bounds[group]!]!);
    for (let at = bounds[group]!; at < bounds[group + 1]!; at++) {
      counted[first]! += sums.counted[sorted[at]!]!;
      filtered[first]! += sums.filtered[sorted[at]!]!;
    }
  }
  return { places, counted, filtered };
}

type MoreCells = (place: number) => Cell[];

function rowsBy(sums: Sums, keys: KeyColumn[], more?: MoreCells): Sliceable<Cell[]> {
  return rowsOf(sumBy(sums, keys), keys, more);
}

function rowsOf({ places, counted, filtered }: Sums, keys: KeyColumn[], more?: MoreCells): Sliceable<Cell[]> {
  return madeOnDemand(places.length, (group) => {
    const place = places[group]!;
    const row: Cell[] = keys.map((key) => key[place]!);
    row.push(counted[place]!, filtered[place]!);
    return more ? row.concat(more(place)) : row;
  });
}
