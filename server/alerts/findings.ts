// The alert rules that look at stored data. Each only reads, and says what it sees now; the cool-down is applied afterwards.
import { EVERYTHING } from '@/lib/access';
import type { Finding } from '@/lib/alerts';
import type { Calendar } from '@/lib/calendar';
import { MINUTE_MS, minuteOf } from '@/lib/days';
import type { AlertRules } from '@/lib/schemas/alert-rules';
import { sumCounts } from '@/lib/views/rows';
import { CLICKS, Report } from '@/server/dashboard/report';
import { inMinutes, type TimeRange } from '@/server/query/query';
import type { SavedAlertRules } from '@/server/store/alerts/rules';
import { getFirstMinute, getLastArrival, listBusyAds } from '@/server/store/alerts/signals';
import { getLagHistory } from '@/server/store/monitor/lag-history';
import type { Session } from '@/server/store/session';

/** What is usual for an ad is taken from this long before the window. */
const USUAL_MINUTES = 60;
/** With less history than this, every ad of a new store would look like a spike. */
const MIN_USUAL_MINUTES = 10;
const MAX_BUSY_ADS = 5000;
/** When all traffic surges, the busiest ads tell the story and the rest would flood the channel. */
const MAX_SPIKES = 5;

export async function findAll(
  db: Session,
  calendar: Calendar,
  { rules, savedAt }: SavedAlertRules,
  now: number,
): Promise<Finding[]> {
  const { invalidRate, adSpike, noClicks, lagGrowing } = rules;
  const report = Report.in(db, calendar, { scope: EVERYTHING, filter: {}, now });
  return [
    ...(invalidRate.enabled ? await findInvalidRate(report, invalidRate) : []),
    ...(adSpike.enabled ? await findSpikes(db, report, adSpike) : []),
    ...(noClicks.enabled ? await findSilence(db, noClicks, savedAt ?? now, now) : []),
    ...(lagGrowing.enabled ? await findGrowingLag(db, lagGrowing, now) : []),
  ];
}

/** Clicks are kept by the minute, so the window starts at the nearest whole one. */
const lastMinutes = (minutes: number, now: number): TimeRange => ({
  unit: 'minute',
  from: minuteOf(now - minutes * MINUTE_MS + MINUTE_MS / 2),
  to: minuteOf(now),
});

async function findInvalidRate(report: Report, rule: AlertRules['invalidRate']): Promise<Finding[]> {
  const { minutes, percent, minClicks } = rule;
  const { counted, filtered } = sumCounts(
    await report.sum({ measures: CLICKS, range: lastMinutes(minutes, report.now) }),
  );
  const clicks = counted + filtered;
  const isHigh = clicks >= minClicks && filtered * 100 > percent * clicks;
  return isHigh ? [{ kind: 'invalid_rate', minutes, clicks, filtered }] : [];
}

async function findSpikes(db: Session, report: Report, rule: AlertRules['adSpike']): Promise<Finding[]> {
  const { now } = report;
  const { minutes, factor, minClicks } = rule;
  const window = lastMinutes(minutes, now);
  const start = window.from;
  const history = Math.min(USUAL_MINUTES, start - ((await getFirstMinute(db)) ?? start));
  const busy = history < MIN_USUAL_MINUTES ? [] : await listBusyAds(db, window, minClicks, MAX_BUSY_ADS);
  if (busy.length === 0) return [];
  const range = inMinutes({ from: start - history, to: start - 1 });
  const sums = await report.sum({ measures: CLICKS, by: ['ad'], range, within: { ad: busy.map(({ id }) => id) } });
  const earlier = new Map(sums.map(({ ad, counted, filtered }) => [ad, counted + filtered]));
  const windowMinutes = Math.max(minutes, now / MINUTE_MS - start);
  return busy
    .map((ad) => ({ ...ad, usual: ((earlier.get(ad.id) ?? 0) / history) * windowMinutes }))
    .filter(({ clicks, usual }) => clicks >= factor * usual)
    .slice(0, MAX_SPIKES)
    .map(({ code, name, clicks, usual }) => ({
      kind: 'ad_spike',
      minutes,
      adId: code,
      adName: name,
      clicks,
      usualClicks: Math.round(usual),
    }));
}

/** A store that has never had a click is silent from when the rules were saved. */
async function findSilence(
  db: Session,
  rule: AlertRules['noClicks'],
  savedAt: number,
  now: number,
): Promise<Finding[]> {
  const minutes = Math.floor((now - ((await getLastArrival(db)) ?? savedAt)) / MINUTE_MS);
  return minutes >= rule.minutes ? [{ kind: 'no_clicks', minutes }] : [];
}

/** Lag saws up and down with each batch, so it is judged by its lowest point in each third of the window. */
async function findGrowingLag(db: Session, rule: AlertRules['lagGrowing'], now: number): Promise<Finding[]> {
  const { minutes, minRecords } = rule;
  const since = now - minutes * MINUTE_MS;
  const samples = await getLagHistory(db, since);
  const lows = [Infinity, Infinity, Infinity];
  for (const { at, lag } of samples) {
    const third = Math.min(2, Math.floor((3 * (at - since)) / (now - since)));
    lows[third] = Math.min(lows[third]!, lag);
  }
  const [first, middle, last] = lows as [number, number, number];
  const isGrowing = first < middle && middle < last && last < Infinity && last - first >= minRecords;
  return isGrowing ? [{ kind: 'lag_growing', minutes, lagBefore: first, lag: samples.at(-1)!.lag }] : [];
}
