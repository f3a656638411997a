import { formatDay } from '@/lib/days';
import type { ComparisonData, PanelParams } from '@/lib/views/dashboard';
import { sumCounts } from '@/lib/views/rows';
import { inMinutes, type Row } from '@/server/query/query';
import { findBlockedAt } from '@/server/store/dashboard/blocked-samples';
import { currentPanel, filterOfPanel } from './charts';
import { daysBefore, isBeforeFirstDay, sumPeriodBefore } from './period-before';
import { leading } from './ranking';
import { CLICKS, type Report } from './report';
import { lastMinutes, sameMinuteOn, startOfMinute } from './spans';

const RISING_MINUTES = 5;
const RISING_SHOWN = 10;

export async function loadComparison(report: Report, params: PanelParams): Promise<ComparisonData> {
  const { calendar, now, today } = report;
  const earlier = await loadEarlier(report, params);
  const minute = sameMinuteOn(calendar, now, today - 1);
  const { filter } = filterOfPanel(params, 'ad');
  const then = await report.sumIfComplete({ measures: CLICKS, filter, range: inMinutes({ from: minute, to: minute }) });
  const clicks = then && sumCounts(then);
  return {
    earlier,
    yesterday: {
      blockedUsers:
        report.scope.advertiser !== null
          ? null
          : await report.runner.read((db) => findBlockedAt(db, startOfMinute(minute), today - 1)),
      perSecond: clicks && Math.round((clicks.counted + clicks.filtered) / 6) / 10,
    },
    rising: await loadRising(report, params, RISING_SHOWN),
  };
}

/** Ads ranked by their gain in clicks. The newest minute is unfinished, so steady traffic shows no gain. */
export async function loadRising(
  report: Report,
  params: PanelParams,
  limit: number,
): Promise<ComparisonData['rising']> {
  const { filter, ignored } = filterOfPanel(params, 'ad');
  const { from, to } = lastMinutes(report.now, RISING_MINUTES);
  const sumEndingAt = (back: number): Promise<Row<'counted', 'ad'>[]> =>
    report.sum({ measures: ['counted'], by: ['ad'], filter, range: inMinutes({ from: from - back, to: to - back }) });
  const earlier = new Map((await sumEndingAt(RISING_MINUTES)).map(({ ad, counted }) => [ad, counted]));
  const risen = (await sumEndingAt(0))
    .map(({ ad, counted }) => ({ ad, recent: counted, before: earlier.get(ad) ?? 0 }))
    .filter(({ recent, before }) => recent > before);
  const leaders = await leading(report, 'ad', risen, limit, (a, b) => b.recent - b.before - (a.recent - a.before));
  const rows = leaders.map(({ subject: { key, ad }, row: { recent, before } }) => ({ key, ad: ad!, recent, before }));
  return { ...currentPanel(report, ignored), minutes: RISING_MINUTES, until: startOfMinute(to + 1) - 1, rows };
}

async function loadEarlier(report: Report, params: PanelParams): Promise<ComparisonData['earlier']> {
  const { from, to } = daysBefore(report);
  const sameTime = report.includesToday;
  // If the earlier total cannot apply every filter, comparing it would mislead, so it is left out.
  const ignored = sameTime ? filterOfPanel(params).ignored : [];
  const before = ignored.length > 0 ? null : await sumPeriodBefore(report);
  const period = { from: formatDay(from), to: formatDay(to), sameTime };
  return { ...period, ignored, beforeFirstDay: await isBeforeFirstDay(report), totals: before && sumCounts(before) };
}
