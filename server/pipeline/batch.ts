import type { Calendar } from '@/lib/calendar';
import { minuteOf } from '@/lib/days';
import type { ClickColumns } from './click-columns';
import type { Keys } from './dimension-keys';
import type { KeyColumn } from './radix-sort';
import type { SortedTexts } from './sorted-texts';

/** Clicks in arrival order, with the store's keys as columns. A click's index is its "place". */
export interface Batch {
  clicks: ClickColumns;
  day: KeyColumn;
  minute: KeyColumn;
  province: KeyColumn;
  city: KeyColumn;
  ad: KeyColumn;
  /** A rank in `users`. */
  user: KeyColumn;
  /** Each once, sorted, so that all writers lock their rows in the same order. */
  users: SortedTexts;
}

export function toBatch(clicks: ClickColumns, keys: Keys, calendar: Calendar): Batch {
  const day = new Int32Array(clicks.length);
  const minute = new Int32Array(clicks.length);
  for (let place = 0; place < clicks.length; place++) {
    const time = clicks.time[place]!;
    minute[place] = minuteOf(time);
    day[place] = place > 0 && minute[place] === minute[place - 1] ? day[place - 1]! : calendar.dayOf(time);
  }
  const users = clicks.sortUsers();
  return {
    clicks,
    day,
    minute,
    province: translate(clicks.region, clicks.length, Int32Array.from(keys.provinces)),
    city: translate(clicks.region, clicks.length, Int32Array.from(keys.cities)),
    ad: translate(clicks.ad, clicks.length, Int32Array.from(keys.ads)),
    user: translate(clicks.user, clicks.length, users.ranks),
    users,
  };
}

function translate(indexes: Int32Array, length: number, values: Int32Array): KeyColumn {
  const column = new Int32Array(length);
  for (let place = 0; place < length; place++) column[place] = values[indexes[place]!]!;
  return column;
}
