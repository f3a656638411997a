import type { Calendar } from '@/lib/calendar';
import { minuteOf } from '@/lib/days';
import type { LabelField } from '@/lib/fields';
import type { ClickColumns } from './click-columns';
import type { Keys } from './dimension-keys';
import { pick } from '@/server/columns/grouping';
import type { KeyColumn } from '@/server/columns/radix-sort';
import type { SortedTexts } from '@/server/columns/sorted-texts';

/** Clicks in arrival order, with the store's keys as columns. */
export interface Batch {
  calendar: Calendar;
  clicks: ClickColumns;
  day: KeyColumn;
  minute: KeyColumn;
  province: KeyColumn;
  city: KeyColumn;
  ad: KeyColumn;
  /** Only the labels that some click has. A click without one has 0. */
  labels: Map<LabelField, KeyColumn>;
  /** A rank in `users`. */
  user: KeyColumn;
  /** Each once, sorted, so that all writers lock their rows in the same order. */
  users: SortedTexts;
}

export function toBatch(clicks: ClickColumns, keys: Keys, calendar: Calendar): Batch {
  const day = new Int32Array(clicks.length);
  const minute = new Int32Array(clicks.length);
  for (let index = 0; index < clicks.length; index++) {
    const time = clicks.time[index]!;
    minute[index] = minuteOf(time);
    day[index] = index > 0 && minute[index] === minute[index - 1] ? day[index - 1]! : calendar.dayOf(time);
  }
  const users = clicks.sortUsers();
  const translate = (numbers: Int32Array, values: number[]): KeyColumn =>
    pick(Int32Array.from(values), numbers.subarray(0, clicks.length));
  return {
    calendar,
    clicks,
    day,
    minute,
    province: translate(clicks.region, keys.provinces),
    city: translate(clicks.region, keys.cities),
    ad: translate(clicks.ad, keys.ads),
    labels: new Map(
      [...keys.labels].map(([field, ids]) => [field, labelKeys(clicks.optional[field], clicks.length, ids)]),
    ),
    user: pick(users.ranks, clicks.user.subarray(0, clicks.length)),
    users,
  };
}

function labelKeys(names: (string | null)[], length: number, ids: Map<string, number>): KeyColumn {
  const column = new Int32Array(length);
  names.forEach((name, index) => name !== null && (column[index] = ids.get(name)!));
  return column;
}
