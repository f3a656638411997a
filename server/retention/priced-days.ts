// A bill may be disputed after its month is closed, so a day that has a price keeps its log and its counters longer.
import { DAY_MS } from '@/lib/days';
import type { Checklist } from '@/lib/schemas/statements';
import type { Settings } from '@/server/settings';
import { hasCosts } from '@/server/store/costs/costs';
import { findLongestRetention } from '@/server/store/retention/limits';
import type { Session } from '@/server/store/session';
import { closingOf, listClosings } from '@/server/store/statements/closings';
import { loadTerms } from '@/server/store/terms/terms';
import { PRICED_DAYS_KEPT, type Retention, retentionOf } from './clock';

const KEPT_AFTER_CLOSING_MS = 30 * DAY_MS;

/** Whether the day has a price or a cost, and its month is open or was closed less than 30 days before `now`. */
export async function mayBeDisputed(db: Session, day: number, now: number): Promise<boolean> {
  const book = await loadTerms(db);
  if (book.currency === null) return false;
  const closing = closingOf(await listClosings(db), day);
  if (closing && closing.closedAt < now - KEPT_AFTER_CLOSING_MS) return false;
  const hasPrice = [...book.ads.keys()].some((ad) => (book.ofAd(ad, day)?.price ?? null) !== null);
  return hasPrice || hasCosts(db, { from: day, to: day });
}

/** The settings that were set by hand, and keep a day with a price for less than it would be kept otherwise. */
export async function findShortRetention(db: Session, settings: Settings): Promise<Checklist['shortRetention']> {
  const kept: Retention = await findLongestRetention(db, retentionOf(settings));
  return [
    { setting: 'RETENTION_CLICK_DAYS', days: Math.max(kept.RETENTION_CLICK_DAYS, kept.PRICED_CLICK_DAYS) },
    { setting: 'RETENTION_COUNTER_DAYS', days: Math.max(kept.RETENTION_COUNTER_DAYS, kept.PRICED_COUNTER_DAYS) },
  ].filter(({ days }) => days < PRICED_DAYS_KEPT);
}
