// The daily digest. It is stored and sent as an alert, with its day as the subject.
import { EVERYTHING } from '@/lib/access';
import type { Digest } from '@/lib/alerts';
import { formatDay, HOUR_MS } from '@/lib/days';
import { shownCtrOf } from '@/lib/measures';
import { sumCounts } from '@/lib/views/rows';
import { loadBreakdown } from '@/server/dashboard/breakdown';
import { CLICKS, Report } from '@/server/dashboard/report';
import { inDays } from '@/server/query/query';
import type { Runtime } from '@/server/runtime';
import { raiseAlert, wasRaised } from '@/server/store/alerts/alerts';
import { getAlertRules, lockAlertRules } from '@/server/store/alerts/rules';
import { getKafkaStatus } from '@/server/store/kafka/status';
import type { Session } from '@/server/store/session';

const TOP_ADS = 3;
/** Fewer records than this are normally on their way. */
const BEHIND_RECORDS = 10_000;

/** Raises yesterday's digest once its hour has come, and resolves to whether it did. Every instance may call it at once. */
export async function raiseDigest({ store }: Runtime, now: number): Promise<boolean> {
  const { calendar } = store;
  const today = calendar.dayOf(now);
  const hour = Math.floor(calendar.wallTime(now) / HOUR_MS) - today * 24;
  const isRaised = (db: Session): Promise<boolean> => wasRaised(db, 'daily_digest', formatDay(today - 1));
  const digest = await store.read(async (db) => {
    const { dailyDigest } = (await getAlertRules(db)).rules;
    return (
      dailyDigest.enabled &&
      hour >= dailyDigest.hour &&
      !(await isRaised(db)) &&
      digestOf(db, Report.in(db, calendar, { scope: EVERYTHING, filter: { range: 'yesterday' }, now }))
    );
  });
  if (!digest) return false;
  return store.write(async (db) => {
    await lockAlertRules(db);
    if (await isRaised(db)) return false;
    await raiseAlert(db, digest, now);
    return true;
  });
}

async function digestOf(db: Session, report: Report): Promise<Digest> {
  const day = report.days.to;
  const before = await report.sum({ measures: CLICKS, range: inDays({ from: day - 1, to: day - 1 }) });
  const firstPage = { page: 1, pageSize: TOP_ADS, isForPeople: true };
  const { totals, rows } = (await loadBreakdown(report, { by: 'ad', sort: 'counted', lang: 'en' }, firstPage)).data;
  const kafka = await getKafkaStatus(db);
  return {
    kind: 'daily_digest',
    date: formatDay(day),
    counted: totals.counted,
    filtered: totals.filtered,
    countedDayBefore: sumCounts(before).counted,
    impressions: totals.impressions,
    ...(totals.impressions > 0 && shownCtrOf(totals) === null && { lacksImpressions: true }),
    topAds: rows
      .filter(({ counted }) => counted > 0)
      .map(({ ad, counted }) => ({ adId: ad!.adId, adName: ad!.name, counted })),
    mayBeIncomplete: kafka.lag > BEHIND_RECORDS || Boolean(kafka.problem),
  };
}
