// Recomputes the sums from the click log. It only reads and takes no lock, so counting goes on meanwhile.
import type { Calendar } from '@/lib/calendar';
import { ALL_DAYS, MINUTE_MS, minuteOf, weekOf } from '@/lib/days';
import type { Days } from '@/lib/views/filter';
import { listUnfinished } from '@/server/store/corrections/corrections';
import type { Session } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import { findFirstTime } from '@/server/store/verify/stored-rows';
import { listTotalPairs } from '@/server/store/verify/total-pairs';
import type { Findings, Verification } from './findings';
import { CHECKED_TABLES } from './tables';
import { verifyConversions } from './verify-conversions';
import { verifyDay } from './verify-day';
import { verifyPacked } from './verify-packed';
import { verifyStatements } from './verify-statements';

export interface VerifyOptions {
  /** Called before each day. */
  onDay?: (day: number) => void;
  /** Also the statements of the months outside the days. */
  allStatements?: boolean;
}

/** Each day is checked as of one committed moment. */
export async function verify(
  store: Store,
  { from = ALL_DAYS.from, to = ALL_DAYS.to }: Partial<Days> = {},
  { onDay, allStatements }: VerifyOptions = {},
): Promise<Verification> {
  const findings: Findings = {
    days: 0,
    clicks: 0,
    impressions: 0,
    statements: 0,
    differences: [],
    moreDifferences: [],
    damaged: [],
    unchecked: [],
  };
  const nextDay = (first: number): Promise<number> => store.read((db) => findNextDay(db, store.calendar, first));
  const weeks = new Set<number>();
  for (let day = await nextDay(from); day <= to; day = await nextDay(day + 1)) {
    onDay?.(day);
    await store.read((db) => verifyDay(db, store.calendar, day, findings));
    weeks.add(weekOf(day).from);
  }
  for (const week of weeks) await store.read((db) => verifyPacked(db, week, findings));
  await verifyTotals(store, findings);
  await verifyConversions(store, { from, to }, findings);
  await verifyStatements(store, allStatements ? ALL_DAYS : { from, to }, findings);
  const { differences, damaged, unchecked } = findings;
  const unfinishedCorrections = (await store.read(listUnfinished)).map(({ id }) => id);
  const agrees = differences.length + damaged.length === 0;
  return { agrees, complete: unchecked.length === 0, ...findings, unfinishedCorrections };
}

async function verifyTotals(store: Store, findings: Findings): Promise<void> {
  try {
    const pairs = await store.read(listTotalPairs);
    findings.differences.push(...pairs.filter(({ stored, expected }) => stored !== expected));
  } catch (error) {
    // The totals include the log's tail, which cannot be read if one of the damaged rows is in it.
    if (findings.damaged.length === 0) throw error;
  }
}

/** Every table is asked, so that a row on a day that should have none is found too. Infinity when there is no day. */
async function findNextDay(db: Session, calendar: Calendar, first: number): Promise<number> {
  let next = (await findFirstTime(db, 'click_log', 'day', first)) ?? Infinity;
  for (const { name, keys } of CHECKED_TABLES) {
    if (keys[0] === 'day') next = Math.min(next, (await findFirstTime(db, name, 'day', first)) ?? Infinity);
    if (keys[0] !== 'minute') continue;
    const minute = await findFirstTime(db, name, 'minute', minuteOf(calendar.startOf(first)));
    if (minute !== null) next = Math.min(next, Math.max(first, calendar.dayOf(minute * MINUTE_MS)));
  }
  return next;
}
