import type { Calendar } from '@/lib/calendar';
import type { Click } from '@/lib/click';
import { minuteOf } from '@/lib/days';
import type { DimensionColumns } from './dimension-keys';
import type { KeyColumn } from './grouping';

/** Clicks in arrival order, with their keys as columns of integers. A click's index is its "place". */
export interface Batch extends DimensionColumns {
  clicks: Click[];
  day: KeyColumn;
  minute: KeyColumn;
  /** An index into `users`. */
  user: KeyColumn;
  /** Each once, sorted, so that all writers lock their rows in the same order. */
  users: string[];
}

export function toBatch(clicks: Click[], dimensions: DimensionColumns, calendar: Calendar): Batch {
  const day = new Int32Array(clicks.length);
  const minute = new Int32Array(clicks.length);
  const user = new Int32Array(clicks.length);
  const firstSeen = new Map<string, number>();
  for (let place = 0; place < clicks.length; place++) {
    const click = clicks[place]!;
    day[place] = calendar.dayOf(click.time);
    minute[place] = minuteOf(click.time);
    let index = firstSeen.get(click.user);
    if (index === undefined) firstSeen.set(click.user, (index = firstSeen.size));
    user[place] = index;
  }

  const users = [...firstSeen.keys()].sort();
  const ranks = new Int32Array(users.length);
  for (let rank = 0; rank < users.length; rank++) ranks[firstSeen.get(users[rank]!)!] = rank;
  for (let place = 0; place < clicks.length; place++) user[place] = ranks[user[place]!]!;
  return { ...dimensions, clicks, day, minute, user, users };
}
