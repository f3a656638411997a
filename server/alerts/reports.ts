// The daily digest and the scheduled reports. Each is stored and sent as an alert.
import { EVERYTHING } from '@/lib/access';
import type { PeriodFigures } from '@/lib/alerts';
import type { Calendar } from '@/lib/calendar';
import { formatDay, HOUR_MS, monthOf, weekOf } from '@/lib/days';
import { shownCtrOf } from '@/lib/measures';
import type { Schedule } from '@/lib/schemas/alerts';
import type { Days } from '@/lib/views/filter';
import { loadChanges } from '@/server/dashboard/changes/changes';
import type { Readers } from '@/server/click-log/log-query';
import { loadBreakdown } from '@/server/dashboard/breakdown';
import { isBeforeFirstDay } from '@/server/dashboard/period-before';
import { Reports } from '@/server/dashboard/report';
import { isClickLogBusy } from '@/server/errors';
import { raiseAlert, wasRaised } from '@/server/store/alerts/alerts';
import { getAlertRules, lockAlertRules } from '@/server/store/alerts/rules';
import { claimPeriod, listSchedules } from '@/server/store/alerts/schedules';
import { getKafkaStatus } from '@/server/store/kafka/status';
import type { Session } from '@/server/store/session';

const TOP_ADS = 3;
const CAUSES = 3;
/** Fewer records than this are normally on their way. */
const BEHIND_RECORDS = 10_000;

const PERIOD_OF = { daily: (day: number): Days => ({ from: day, to: day }), weekly: weekOf, monthly: monthOf };

/** The latest period whose hour has come. */
export function findDuePeriod(
  calendar: Calendar,
  { period, hour }: Pick<Schedule, 'period' | 'hour'>,
  now: number,
): Days {
  const day = Math.floor((calendar.wallTime(now) / HOUR_MS - hour) / 24);
  return PERIOD_OF[period](PERIOD_OF[period](day).from - 1);
}

/** Raises yesterday's digest once its hour has come, and resolves to whether it did. Every instance may call it at once. */
export async function raiseDigest(readers: Readers, now: number, signal?: AbortSignal): Promise<boolean> {
  const { store } = readers;
  const { dailyDigest } = (await store.read(getAlertRules)).rules;
  const days = findDuePeriod(store.calendar, { period: 'daily', hour: dailyDigest.hour }, now);
  const date = formatDay(days.to);
  const isRaised = (db: Session): Promise<boolean> => wasRaised(db, 'daily_digest', date);
  if (!dailyDigest.enabled || days.to < store.calendar.dayOf(now) - 1 || (await store.read(isRaised))) return false;
  const { before, ...figures } = await sumPeriod(readers, days, null, now, signal);
  return store.write(async (db) => {
    await lockAlertRules(db);
    if (await isRaised(db)) return false;
    await raiseAlert(db, { kind: 'daily_digest', date, countedDayBefore: before, ...figures }, now);
    return true;
  });
}

/** Resolves to how many it raised. Every instance may call it at once. */
export async function raiseScheduledReports(readers: Readers, now: number, signal?: AbortSignal): Promise<number> {
  const { store } = readers;
  let raised = 0;
  for (const schedule of await store.read(listSchedules)) {
    const { id, webhookId, period, advertiser, withMoney, lastDay } = schedule;
    const days = findDuePeriod(store.calendar, schedule, now);
    if (days.to <= lastDay) continue;
    const { before, ...figures } = await sumPeriod(readers, days, advertiser, now, signal);
    const about = { period, from: formatDay(days.from), to: formatDay(days.to), advertiser, withMoney };
    raised += await store.write(async (db) => {
      if (!(await claimPeriod(db, id, days.to))) return 0;
      await raiseAlert(db, { kind: 'scheduled_report', ...about, countedBefore: before, ...figures }, now, webhookId);
      return 1;
    });
  }
  return raised;
}

async function sumPeriod(
  readers: Readers,
  days: Days,
  advertiser: string | null,
  now: number,
  signal: AbortSignal = new AbortController().signal,
): Promise<PeriodFigures & { before: number }> {
  const filter = { from: formatDay(days.from), to: formatDay(days.to) };
  const request = { scope: { ...EVERYTHING, advertiser, seesMoney: false }, filter, now };
  const run = (isQuick: boolean): ReturnType<typeof sumPeriod> =>
    new Reports(readers, request, { signal }).runOnce(async (report) => {
      const firstPage = { page: 1, pageSize: TOP_ADS, isForPeople: true };
      const { totals, rows } = (await loadBreakdown(report, { by: 'ad', sort: 'counted', lang: 'en' }, firstPage)).data;
      const changes = await loadChanges(report, { isQuick });
      const causes = (await isBeforeFirstDay(report)) ? [] : changes.rows.slice(0, CAUSES);
      const kafka = await report.runner.read(getKafkaStatus);
      return {
        counted: totals.counted,
        filtered: totals.filtered,
        before: changes.clicksBefore ?? 0,
        impressions: totals.impressions,
        ...(totals.impressions > 0 && shownCtrOf(totals) === null && { lacksImpressions: true }),
        topAds: rows
          .filter(({ counted }) => counted > 0)
          .map(({ ad, counted }) => ({ adId: ad!.adId, adName: ad!.name, counted })),
        causes: causes.map(({ filters, subjects, clicks, clicksBefore }) => ({
          filters,
          subjects,
          clicks,
          clicksBefore,
        })),
        mayBeIncomplete: kafka.lag > BEHIND_RECORDS || Boolean(kafka.problem),
      };
    });
  // A month of a large store can be more than the click log answers in time.
  return run(false).catch((error: unknown) =>
    isClickLogBusy(error) && !signal.aborted ? run(true) : Promise.reject(error),
  );
}
