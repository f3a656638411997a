import { compareIds } from '@/lib/click';
import { formatDay } from '@/lib/days';
import type { ComparisonData } from '@/lib/views/dashboard';
import { sumCounts } from '@/lib/views/rows';
import { findBlockedAt } from '@/server/store/dashboard/blocked-samples';
import { findSubjects } from '@/server/store/dashboard/subjects';
import { currentPanel } from './applicable';
import { daysBefore, isBeforeFirstDay, sumPeriodBefore } from './period-before';
import { includesToday } from './query';
import { lastMinutes, sameMinuteOn, startOfMinute } from './spans';
import type { SumReader } from './sum-reader';

const RISING_MINUTES = 5;
const RISING_SHOWN = 10;

export async function loadComparison(sums: SumReader): Promise<ComparisonData> {
  const { calendar, now, today } = sums.request;
  const earlier = await loadEarlier(sums);
  const minute = sameMinuteOn(calendar, now, today - 1);
  const then = await sums.ofWholeMinutes(today - 1, { from: minute, to: minute }, 'minute', 'ad');
  const clicks = then && sumCounts(then);
  return {
    earlier,
    yesterday: {
      blockedUsers: await sums.read(({ db }) => findBlockedAt(db, startOfMinute(minute))),
      perSecond: clicks && Math.round((clicks.counted + clicks.filtered) / 6) / 10,
    },
    rising: await loadRising(sums, RISING_SHOWN),
  };
}

/** Ads ranked by their gain in clicks. The newest minute is unfinished, so steady traffic shows no gain. */
export async function loadRising(sums: SumReader, limit: number): Promise<ComparisonData['rising']> {
  const span = lastMinutes(sums.request.now, RISING_MINUTES);
  const earlier = await sums.ofMinutes({ from: span.from - RISING_MINUTES, to: span.from - 1 }, 'ad');
  const before = new Map(earlier.map(({ id, counted }) => [id, counted]));
  const risen = (await sums.ofMinutes(span, 'ad'))
    .map(({ id, counted }) => ({ id, recent: counted, gain: counted - (before.get(id) ?? 0) }))
    .filter(({ gain }) => gain > 0)
    .sort((a, b) => b.gain - a.gain);
  // Ties are broken by ad id, so every ad that ties for the last rank is looked up.
  const leading = risen.filter(({ gain }) => gain >= (risen[limit - 1]?.gain ?? 0));
  const ids = leading.map(({ id }) => id);
  const subjects = await sums.read(({ db }) => findSubjects(db, 'ad', ids));
  const rows = leading
    .map(({ id, recent, gain }) => ({
      key: subjects.get(id)!.key,
      ad: subjects.get(id)!.ad!,
      recent,
      before: recent - gain,
    }))
    .sort((a, b) => b.recent - b.before - (a.recent - a.before) || compareIds(a.key, b.key))
    .slice(0, limit);
  return { ...currentPanel(sums.request, sums.ignored('ad')), minutes: RISING_MINUTES, rows };
}

async function loadEarlier(sums: SumReader): Promise<ComparisonData['earlier']> {
  const { days, today } = sums.request;
  const { from, to } = daysBefore(days, today);
  const sameTime = includesToday(sums.request);
  // If the earlier total cannot apply every filter, comparing it would mislead, so it is left out.
  const ignored = sameTime ? sums.ignored() : [];
  const before = ignored.length > 0 ? null : await sumPeriodBefore(sums);
  const period = { from: formatDay(from), to: formatDay(to), sameTime };
  return { ...period, ignored, beforeFirstDay: await isBeforeFirstDay(sums), totals: before && sumCounts(before) };
}
