import type { Calendar } from '@/lib/calendar';
import { formatDay, MINUTE_MS, TICK_MS } from '@/lib/days';
import { RULE_NAMES } from '@/lib/rules';
import type { CountRows } from '@/server/store/batch/add-counts';
import type { Sliceable } from '@/server/store/bulk';
import type { Cell } from '@/server/store/session';
import type { Batch } from './batch';
import { allPlaces, groupBy, type KeyColumn, placesWhere } from './grouping';
import { COUNTED } from './judge';

/** Ten-second buckets are shown for the last minute only, so older clicks, as in a backlog, skip them. */
const TICKS_KEPT_MS = 2 * MINUTE_MS;

/** Sums judged clicks into the rows that each table gains. Pure. */
export function aggregate(batch: Batch, verdicts: Int32Array, calendar: Calendar, now: number): CountRows {
  const { clicks, day, minute, province, city, ad } = batch;
  const all = allPlaces(clicks.length);
  const isFiltered = new Uint8Array(clicks.length);
  const filtered = placesWhere(clicks.length, (place) => verdicts[place] !== COUNTED);
  for (const place of filtered) isFiltered[place] = 1;
  const tick = new Int32Array(clicks.length);
  const recent = placesWhere(clicks.length, (place) => clicks[place]!.time >= now - TICKS_KEPT_MS);
  for (const place of recent) tick[place] = Math.floor(clicks[place]!.time / TICK_MS);

  const byOne = (key: KeyColumn, more: (value: number) => Cell[]): Sliceable<Cell[]> =>
    groupBy(all, [key], (at, size, bad) => [key[at]!, size - bad, bad, ...more(key[at]!)], isFiltered);
  const byTwo = (a: KeyColumn, b: KeyColumn, places: Int32Array = all): Sliceable<Cell[]> =>
    groupBy(places, [a, b], (at, size, bad) => [a[at]!, b[at]!, size - bad, bad], isFiltered);
  const byDayAndAd = (region: KeyColumn): Sliceable<Cell[]> =>
    groupBy(all, [day, region, ad], (at, size, bad) => [day[at]!, region[at]!, ad[at]!, size - bad, bad], isFiltered);

  return {
    cityAdDays: () => byDayAndAd(city),
    provinceAdDays: () => byDayAndAd(province),
    adMinutes: () => byTwo(minute, ad),
    adTicks: () => byTwo(tick, ad, recent),
    adRuleDays: () =>
      groupBy(filtered, [day, ad, verdicts], (at, size) => [day[at]!, ad[at]!, RULE_NAMES[verdicts[at]!]!, size]),
    adDays: () => byTwo(day, ad),
    cityDays: () => byTwo(day, city),
    provinceMinutes: () => byTwo(minute, province),
    minutes: () => byOne(minute, (value) => [calendar.dayOf(value * MINUTE_MS), calendar.clockOf(value * MINUTE_MS)]),
    days: () => byOne(day, (value) => [formatDay(value), now]),
  };
}
