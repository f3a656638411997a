import type { AdData, OverviewData, PanelParams } from '@/lib/views/dashboard';
import { unapplied } from '@/lib/views/needs-log';
import { type CountRow, type Counts, type KeyDimension, sumCounts } from '@/lib/views/rows';
import { countBlocked } from '@/server/store/blacklist/blocked-now';
import { findAdInScope } from '@/server/store/dashboard/own-data';
import { currentPanel, loadChart, loadPulse } from './charts';
import { totalConversions } from './conversions';
import { byCounted, leading } from './ranking';
import { CLICKS, type Report } from './report';

const LEADERS = 10;

/** Runs after every batch, so it reads only small sums. Slower queries belong in the comparison view. */
export async function loadOverview(report: Report, params: PanelParams): Promise<OverviewData> {
  const provinces = await listLeaders(report, 'province', Infinity);
  const totals = { ...(await totalOf(report, provinces)), ...(await totalConversions(report)) };
  const ads = (await listLeaders(report, 'ad', LEADERS)).filter(({ counted }) => counted > 0);
  const chart = await loadChart(report, params);
  const pulse = await loadPulse(report, params);
  const users =
    report.scope.advertiser === null ? await report.runner.read((db) => countBlocked(db, report.now)) : null;
  const blocked = { ...currentPanel(report, unapplied(params, [])), users };
  return { scope: await report.describe(), totals, blocked, pulse, chart, provinces, ads };
}

export async function loadAd(report: Report, params: PanelParams & { adId: string }): Promise<AdData> {
  const provinces = await listLeaders(report, 'province', Infinity);
  const totals = await totalOf(report, provinces);
  const cities = await listLeaders(report, 'city', LEADERS);
  const chart = await loadChart(report, params);
  const scope = await report.describe();
  const stored = await report.runner.read((db) => findAdInScope(db, report.scope, report.today, params.adId));
  const landingUrl = stored?.landingUrl ?? null;
  return { scope, ad: scope.ad!, known: stored !== undefined, landingUrl, totals, chart, provinces, cities };
}

async function listLeaders(report: Report, by: KeyDimension, count: number): Promise<CountRow[]> {
  const leaders = await leading(report, by, await report.sum({ measures: CLICKS, by: [by] }), count, byCounted);
  return leaders.map(({ subject, row: { counted, filtered } }) => ({ ...subject, counted, filtered }));
}

/** A channel's total outlives the click log, which its provinces need. */
async function totalOf(report: Report, provinces: CountRow[]): Promise<Counts> {
  return sumCounts(report.lacking.clickLog.size > 0 ? await report.sum({ measures: CLICKS }) : provinces);
}
