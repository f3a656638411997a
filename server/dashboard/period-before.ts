// What a range is compared with: as many days just before it. When it ends today, their last day stops at this time.
import { filtersOn } from '@/lib/dimensions';
import type { Days } from '@/lib/views/filter';
import { findFirstDay } from '@/server/store/dashboard/days';
import type { Sum } from '@/server/store/dashboard/sum-days';
import { minutesOfDays, sameMinuteOn } from './spans';
import type { SumKey, SumReader } from './sum-reader';

/** Days that have not come would count as zero, and so look like a fall. */
export function daysSoFar({ from, to }: Days, today: number): Days {
  return { from, to: from <= today ? Math.min(to, today) : to };
}

export function daysBefore(days: Days, today: number): Days {
  const { from, to } = daysSoFar(days, today);
  return { from: 2 * from - to - 1, to: from - 1 };
}

/**
 * A key may come twice. With no `by`, the keys mean nothing and only their total does. Null when a part of the period is
 * no longer known.
 */
export async function sumPeriodBefore(sums: SumReader, by?: SumKey): Promise<Sum[] | null> {
  const { calendar, now, today, days, filter } = sums.request;
  if (days.from > today) return null;
  const earlier = daysBefore(days, today);
  const byDays = by ?? (filtersOn('province').some((field) => filter[field]) ? 'province' : 'ad');
  if (days.to < today) return sums.ofWholeDays(earlier, byDays);
  const whole = earlier.from < earlier.to ? await sums.ofWholeDays({ ...earlier, to: earlier.to - 1 }, byDays) : [];
  const first = minutesOfDays(calendar, { from: earlier.to, to: earlier.to }).from;
  const span = { from: first, to: sameMinuteOn(calendar, now, earlier.to) };
  const soFar = whole && (await sums.ofWholeMinutes(earlier.to, span, by ?? 'minute'));
  return soFar && [...whole, ...soFar];
}

/** Against a period that began before the store's first day, any traffic would look like a leap. */
export async function isBeforeFirstDay(sums: SumReader): Promise<boolean> {
  return (
    daysBefore(sums.request.days, sums.request.today).from <
    ((await sums.read(({ db }) => findFirstDay(db))) ?? Infinity)
  );
}
