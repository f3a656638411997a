import type { QueryScope } from '@/lib/access';
import type { Calendar } from '@/lib/calendar';
import { formatDay, HOUR_MS } from '@/lib/days';
import type { StatusData } from '@/lib/views/dashboard';
import { getKafkaStatus } from '@/server/store/kafka/status';
import { getLagHistory } from '@/server/store/monitor/lag-history';
import { findLatestDayInScope } from '@/server/store/dashboard/own-data';
import { countKafkaLines } from '@/server/store/batch/batch-changes';
import { getPositions } from '@/server/store/batch/positions';
import type { Session } from '@/server/store/session';

const RATE_SECONDS = 10;
/** A delay this short is normal, because some messages are always in transit. */
const KEEPING_UP_SECONDS = 2;

export async function loadStatus(db: Session, calendar: Calendar, scope: QueryScope, now: number): Promise<StatusData> {
  const today = calendar.dayOf(now);
  const latestDay = await findLatestDayInScope(db, scope, today);
  const { lag, problem } = await getKafkaStatus(db);
  return {
    timeZone: calendar.timeZone,
    today: formatDay(today),
    hasClicksToday: latestDay === today,
    latestDay: latestDay === null ? null : formatDay(latestDay),
    behind: lag > 0 && scope.advertiser === null ? await measureDelay(db, now, lag) : null,
    ...((await isDemoFilling(db)) && { isFillingDemo: true }),
    problem: problem && (scope.advertiser === null ? problem.message : 'Counting is held up.'),
  };
}

/** Only a demo's store has these positions. It closes its history's months once all hours are in. */
async function isDemoFilling(db: Session): Promise<boolean> {
  const steps = await getPositions(db, 'demo:billing:');
  return steps.size > 0 && !steps.has('demo:billing:history');
}

/** The lag divided by the recent rate. When nothing is being counted, the time since the lag began. */
async function measureDelay(db: Session, now: number, lag: number): Promise<StatusData['behind']> {
  const perSecond = (await countKafkaLines(db, now - RATE_SECONDS * 1000)) / RATE_SECONDS;
  const samples = await getLagHistory(db, now - HOUR_MS);
  if (perSecond === 0 && samples.length === 0) return { clicks: lag, seconds: null };
  const behindSince = samples[samples.findLastIndex((sample) => sample.lag === 0) + 1]?.at ?? now;
  const seconds = Math.round(perSecond > 0 ? lag / perSecond : (now - behindSince) / 1000);
  return seconds > KEEPING_UP_SECONDS ? { clicks: lag, seconds } : null;
}
