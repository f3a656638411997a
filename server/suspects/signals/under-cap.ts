// A user who clicks one ad many times more than the store's users do, day after day, and clicks little else.
import { groupItems } from '@/lib/group-items';
import { type ClickSet, clicksOfUser, countOfUser, timeOf, userAdSeries } from '@/server/suspects/click-set';
import { quantile, sum } from '@/server/suspects/statistics';
import type { Signal } from './signal';

const MIN_CLICKS_A_DAY = 15;
const SAMPLED_USERS = 20_000;

/**
 * Any one of these is enough: on `days` days, at least `times` the limit on one ad, and that share of all the user's
 * clicks on such days and ads. People have a busy day or two, and they also click other ads.
 */
const PATTERNS = [
  { days: 2, times: 2, share: 0.9 },
  { days: 3, times: 1, share: 0.85 },
  { days: 3, times: 2, share: 0.5 },
  { days: 5, times: 1.5, share: 0.3 },
];

export const underCap: Signal = function* (set) {
  const usual = usualClicks(set);
  // The median keeps the limit low in a small store, where such users may be more than a tenth of all.
  const limit = Math.max(MIN_CLICKS_A_DAY, Math.min(4 * usual.mostUsers, 20 * usual.median));
  const busyAds = [...busyDaysByAd(set, limit)];
  for (const [user, ads] of groupItems(busyAds, (days) => set.user[days[0]![0]!]!)) {
    const share = sum(ads.flat().map(({ length }) => length)) / countOfUser(set, user);
    const suspect = ads.filter((days) =>
      PATTERNS.some(
        (wanted) =>
          share >= wanted.share && days.filter(({ length }) => length >= wanted.times * limit).length >= wanted.days,
      ),
    );
    if (suspect.length === 0) continue;
    const counts = suspect.flat().map(({ length }) => length);
    const days = new Set(suspect.flat().map(([first]) => dayOf(set, first!))).size;
    const [fewest, most] = [Math.min(...counts), Math.max(...counts)];
    yield {
      clicks: suspect.flat(2),
      facts: { signal: 'under_cap', ads: suspect.length, days, fewest, most, usual: usual.mostUsers },
    };
  }
};

const dayOf = (set: ClickSet, index: number): number => set.calendar.dayOf(timeOf(set, index));

/** For each user and ad with two or more days that reach the limit, the clicks of each such day. */
function* busyDaysByAd(set: ClickSet, limit: number): Generator<number[][]> {
  for (const clicks of userAdSeries(set, 2 * limit)) {
    const days = [...groupItems(clicks, (index) => dayOf(set, index)).values()].filter(({ length }) => length >= limit);
    if (days.length >= 2) yield days;
  }
}

/** Of one user's clicks on one ad in one day: the median, and the number that nine in ten do not pass. */
function usualClicks(set: ClickSet): { median: number; mostUsers: number } {
  const counts: number[] = [];
  for (let user = 0; user < set.users.length; user += Math.ceil(set.users.length / SAMPLED_USERS)) {
    const cells = groupItems(clicksOfUser(set, user), (index) => `${dayOf(set, index)} ${set.ad[index]}`);
    for (const { length } of cells.values()) counts.push(length);
  }
  return { median: quantile(counts, 0.5), mostUsers: quantile(counts, 0.9) };
}
