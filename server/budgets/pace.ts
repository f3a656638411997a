import { PACE_MINUTES } from '@/lib/budgets';
import { MINUTE_MS, minuteOf } from '@/lib/days';
import type { Report } from '@/server/dashboard/report';
import { inMinutes } from '@/server/query/query';
import type { AdStanding, Budget } from './standing';

/**
 * When each budget of these ads will run out, for those that will today. An ad's pace is its latest counted clicks, each
 * worth the average of today's. Give all the ads of an advertiser, or none.
 */
export async function findRunOutTimes(report: Report, ads: AdStanding[]): Promise<Map<Budget, number>> {
  const { calendar, now, today } = report;
  const spending = new Map(
    ads.filter((ad) => ad.left > 0n && ad.spentToday && ad.countedToday).map((ad) => [ad.ad, ad]),
  );
  if (spending.size === 0) return new Map();
  const from = Math.max(minuteOf(now) - PACE_MINUTES, minuteOf(calendar.startOf(today)));
  const range = inMinutes({ from, to: minuteOf(now) });
  const recent = await report.sum({ measures: ['counted'], by: ['ad'], range, within: { ad: [...spending.keys()] } });

  const spentInWindow = new Map<Budget, bigint>();
  for (const row of recent) {
    const { own, ofAdvertiser, spentToday, countedToday } = spending.get(row.ad)!;
    const spent = (spentToday! * BigInt(row.counted)) / BigInt(countedToday);
    for (const budget of [own, ofAdvertiser])
      if (budget) spentInWindow.set(budget, (spentInWindow.get(budget) ?? 0n) + spent);
  }
  const [windowMs, midnight] = [BigInt(now - from * MINUTE_MS), calendar.startOf(today + 1)];
  const times = new Map<Budget, number>();
  for (const [budget, spent] of spentInWindow) {
    const at = spent > 0n ? now + Number((budget.left * windowMs) / spent) : Infinity;
    if (at < midnight) times.set(budget, at);
  }
  return times;
}

/** The first of the times at which the ad's own budget and its advertiser's run out. */
export function runOutTimeOf({ own, ofAdvertiser, left }: AdStanding, times: Map<Budget, number>): number | null {
  const first = Math.min(...[own, ofAdvertiser].map((budget) => (budget && times.get(budget)) ?? Infinity));
  return left > 0n && first < Infinity ? first : null;
}
