// Checks each minute for a fall or a rise, and raises an alert when one begins and when it ends.
import { EVERYTHING } from '@/lib/access';
import type { Finding, Segment, TrafficFinding } from '@/lib/alerts';
import { MINUTE_MS, minuteOf } from '@/lib/days';
import type { DimensionName } from '@/lib/dimensions';
import type { Subject } from '@/lib/views/rows';
import { describeTopic } from '@/server/alerts/wording';
import type { Budgets } from '@/server/budgets/budgets';
import { filterOf } from '@/server/dashboard/changes/changes';
import type { ClickLog } from '@/server/click-log/click-log';
import { type Report, Reports } from '@/server/dashboard/report';
import { sameMinuteOn } from '@/server/dashboard/spans';
import { isClickLogBusy } from '@/server/errors';
import { inMinutes } from '@/server/query/query';
import type { Runtime } from '@/server/runtime';
import { raiseAlert, withoutRecent } from '@/server/store/alerts/alerts';
import { getAlertRules, lockAlertRules } from '@/server/store/alerts/rules';
import { getFirstMinute, hasClicksSince } from '@/server/store/alerts/signals';
import { getTrafficWatch, saveTrafficWatch } from '@/server/store/alerts/traffic-watch';
import { findOfferedFilters } from '@/server/store/dashboard/offered-filters';
import { getKafkaStatus } from '@/server/store/kafka/status';
import { type Counts, detect, kindOf, LEAD_MINUTES, type OpenChange, type Outcome, WINDOW_MINUTES } from './detect';

/** The first three that the store has are used, so the same weekday counts as soon as there is one. */
const DAYS_BACK = [7, 14, 21, 1, 2, 3];
/** A minute is read only when its last clicks have had this long to arrive. */
const SETTLE_MS = 20_000;
const SPAN_MINUTES = WINDOW_MINUTES + LEAD_MINUTES;
const TOTAL = 'total ';

/** With how it was named, and whether it had a message of its own. */
type Watched = OpenChange & { about: Segment; isReported: boolean };

export interface Watching {
  clickLog: ClickLog;
  budgets: Budgets;
  signal: AbortSignal;
}

/** Resolves to how many alerts it raised. Every instance may call it at once. */
export async function watchTraffic({ store, log }: Runtime, watching: Watching, now: number): Promise<number> {
  const { rules, watch, isDue, minute } = await store.read(async (db) => {
    const [{ rules }, watch] = [await getAlertRules(db), await getTrafficWatch<Watched>(db)];
    const minute = minuteOf(now - SETTLE_MS) - 1 - rules.trafficChange.delayMinutes;
    const isNext = rules.trafficChange.enabled && watch.minute < minute;
    const hasHistory = isNext && ((await getFirstMinute(db)) ?? Infinity) <= minute - SPAN_MINUTES;
    const isDue = hasHistory && (watch.changes.length > 0 || (await hasClicksSince(db, minute - SPAN_MINUTES)));
    return { rules, watch, isDue, minute };
  });
  if (!isDue) return 0;

  const { clickLog, signal } = watching;
  const subjects = new Map<string, Subject>();
  const sizes = { fall: rules.trafficChange.percent / 100, rise: rules.trafficChange.factor - 1 };
  const run = (withChannels: boolean): Promise<Outcome> =>
    new Reports({ store, clickLog }, { scope: EVERYTHING, filter: {}, now }, { signal }).runOnce(async (report) => {
      const groups = await listGroupings(report, withChannels);
      const count = (span: { from: number; to: number }): Promise<Counts> =>
        countSegments(report, groups, span, subjects);
      const isRead = ({ segment }: OpenChange): boolean => withChannels || kindOf(segment) !== 'channel';
      const traffic = { offsets: await listOffsets(report, minute), count };
      const outcome = await detect(traffic, minute, sizes, watch.changes.filter(isRead));
      return { ...outcome, open: [...outcome.open, ...watch.changes.filter((change) => !isRead(change))] };
    });
  // Only channels need the click log, and the other segments must not wait for it.
  const { begun, ended, open } = await run(true).catch((error: unknown) =>
    isClickLogBusy(error) && !signal.aborted ? run(false) : Promise.reject(error),
  );

  const aboutOf = (segment: string): Segment => {
    const subject = subjects.get(segment);
    return subject ? { filters: filterOf(subject, true), subjects: [subject] } : { filters: {}, subjects: [] };
  };
  const findings: Finding[] = [];
  const reported = new Set<string>();
  for (const change of begun) {
    const { segment, isRise, clicks, usual, others, all } = change;
    const about = aboutOf(segment);
    const spike = { kind: 'ad_spike', adId: about.filters.adId } as Finding;
    const since = now - SPAN_MINUTES * MINUTE_MS;
    if (isRise && about.filters.adId && (await store.read((db) => withoutRecent(db, [spike], since))).length === 0)
      continue;
    const total = segment !== TOTAL && all.find((each) => each.segment === TOTAL);
    findings.push({
      ...{ kind: isRise ? 'traffic_rise' : 'traffic_fall', ...about, minutes: WINDOW_MINUTES, clicks },
      ...{ usualClicks: Math.round(usual), others: others.length },
      total: total && total.score > 3 ? { clicks: total.clicks, usualClicks: Math.round(total.usual) } : null,
      cause: isRise ? null : await findCause(store, watching, change, subjects, now),
    });
    reported.add(segment);
  }
  for (const { about, isRise, isReported, minute: since } of ended as (Watched & Outcome['ended'][number])[])
    if (isReported) findings.push({ kind: 'traffic_normal', ...about, wasRise: isRise, minutes: minute - since });
  const changes = open.map((change) => ({
    about: aboutOf(change.segment),
    isReported: reported.has(change.segment),
    ...change,
  }));

  const isFirst = await store.write(async (db) => {
    await lockAlertRules(db);
    if ((await getTrafficWatch(db)).minute !== watch.minute) return false;
    await saveTrafficWatch(db, { minute, changes });
    for (const finding of findings) await raiseAlert(db, finding, now);
    return true;
  });
  if (!isFirst) return 0;
  for (const finding of findings) log.info({ alert: finding.kind }, describeTopic(finding, 'en'));
  return findings.length;
}

async function listGroupings(report: Report, withChannels: boolean): Promise<DimensionName[][]> {
  const offered = await report.runner.read((db) => findOfferedFilters(db, EVERYTHING));
  const channels: DimensionName[][] = withChannels && offered.includes('channel') ? [['channel']] : [];
  return [...channels, ['ad', 'advertiser'], ['province']];
}

async function listOffsets({ calendar, runner }: Report, minute: number): Promise<number[]> {
  const first = (await runner.read(getFirstMinute))!;
  const time = minute * MINUTE_MS;
  const minutes = DAYS_BACK.map((days) => sameMinuteOn(calendar, time, calendar.dayOf(time) - days));
  return minutes
    .filter((then) => then - SPAN_MINUTES >= first)
    .slice(0, 3)
    .map((then) => minute - then);
}

/** It adds what it names to `subjects`. A day whose log is gone has no channels, and so is not compared for them. */
async function countSegments(
  report: Report,
  groups: DimensionName[][],
  span: { from: number; to: number },
  subjects: Map<string, Subject>,
): Promise<Counts> {
  const counts = new Map<string, number>();
  const add = (segment: string, clicks: number): void => void counts.set(segment, (counts.get(segment) ?? 0) + clicks);
  for (const by of groups) {
    const rows = (await report.sumIfComplete({ measures: ['counted'], by, range: inMinutes(span) })) ?? [];
    for (const dimension of by) {
      const named = await report.name(dimension, [...new Set(rows.map((row) => row[dimension]))]);
      for (const row of rows) {
        const subject = named.get(row[dimension])!;
        if (dimension === 'ad') add(TOTAL, row.counted);
        if (subject.group?.name === null) continue;
        subjects.set(`${dimension} ${subject.key}`, subject);
        add(`${dimension} ${subject.key}`, row.counted);
      }
    }
  }
  return counts;
}

async function findCause(
  store: Runtime['store'],
  { budgets, signal }: Watching,
  { segment, clicks, usual, all }: Outcome['begun'][number],
  subjects: Map<string, Subject>,
  now: number,
): Promise<TrafficFinding['cause']> {
  const missing = usual - clicks;
  const { lag, problem } = await store.read((db) => getKafkaStatus(db, now));
  if (problem || lag >= missing / 2) return 'kafka';
  const exhausted = await budgets.read(
    now,
    signal,
    ({ ads }) => new Set(ads.flatMap((ad) => (ad.left === 0n ? ad.adId : []))),
  );
  const { ad: own, group } = subjects.get(segment) ?? {};
  const stopped = all.filter((each) => {
    const { ad } = subjects.get(each.segment) ?? {};
    const isWithin = own ? ad?.adId === own.adId : group?.dimension !== 'advertiser' || ad?.advertiser === group.name;
    return ad && isWithin && exhausted.has(ad.adId);
  });
  return stopped.reduce((sum, each) => sum + each.usual - each.clicks, 0) >= missing / 2 ? 'budget' : null;
}
