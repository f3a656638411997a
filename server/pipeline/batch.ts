import type { Calendar } from '@/lib/calendar';
import type { Click } from '@/lib/click';
import { minuteOf } from '@/lib/days';
import type { DimensionColumns } from './dimension-keys';
import type { KeyColumn } from './grouping';
import { rankTexts } from './rank-texts';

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
  for (let place = 0; place < clicks.length; place++) {
    const { time } = clicks[place]!;
    minute[place] = minuteOf(time);
    day[place] = place > 0 && minute[place] === minute[place - 1] ? day[place - 1]! : calendar.dayOf(time);
  }
  const { distinct: users, ranks: user } = rankTexts(clicks.map((click) => click.user));
  return { ...dimensions, clicks, day, minute, user, users };
}
