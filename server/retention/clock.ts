import { DAY_MS, HOUR_MS } from '@/lib/days';
import type { Runtime } from '@/server/runtime';
import type { Settings } from '@/server/settings';
import { retentionSettings } from '@/server/settings/retention';
import { databaseNow } from '@/server/store/control';
import { advanceRetentionClock, renewRetentionSettings } from '@/server/store/retention/limits';

/** How many times as fast as real time the clock may catch up with the database's. */
const CATCH_UP_SPEED = 10;
/** A longer gap between two ticks is an outage, in which the other servers could not renew their settings. */
const MAX_GAP_MS = 30_000;
/** A server's settings hold for this long after it was last seen, so that a restart does not expose its data. */
const SETTINGS_KEPT_MS = HOUR_MS;
/** In place of a setting that is not set, which keeps its data for good. */
const FOR_GOOD = 1_000_000;

/** The most that a day with a price is kept, unless the setting was given by hand. */
export const PRICED_DAYS_KEPT = 120;

type SettingName = keyof typeof retentionSettings;
export type Retention = Record<SettingName | 'PRICED_CLICK_DAYS' | 'PRICED_COUNTER_DAYS', number>;

export function retentionOf(settings: Settings): Retention {
  const names = Object.keys(retentionSettings) as SettingName[];
  const ofPricedDays = (name: SettingName): number => (settings.namesGiven.includes(name) ? 0 : PRICED_DAYS_KEPT);
  return {
    ...(Object.fromEntries(names.map((name) => [name, settings[name] ?? FOR_GOOD])) as Record<SettingName, number>),
    PRICED_CLICK_DAYS: ofPricedDays('RETENTION_CLICK_DAYS'),
    PRICED_COUNTER_DAYS: ofPricedDays('RETENTION_COUNTER_DAYS'),
  };
}

/**
 * The time by which data expires. It follows the database's clock, but a jump of that clock cannot be told from a long
 * stop, so it follows at a limited speed, which the process's monotonic timer measures.
 */
export class RetentionClock {
  private last: { time: number; readAt: number } | undefined;
  private wasBehind = false;

  constructor(private readonly runtime: Runtime) {}

  /** Moves the clock on, and tells the other processes what this server keeps. Resolves to the time to prune by. */
  async tick(): Promise<{ trusted: number; now: number }> {
    const { store, settings, log } = this.runtime;
    const { last } = this;
    const readAt = performance.now();
    const reachable = last ? last.time + Math.round(Math.min(readAt - last.readAt, MAX_GAP_MS) * CATCH_UP_SPEED) : 0;
    const { time, now } = await store.write(async (db) => {
      // Batches record their times by their own process's clock, so if that one is behind, it decides.
      const now = Math.min(await databaseNow(db), Date.now());
      const time = await advanceRetentionClock(db, Math.min(now, reachable), now);
      await renewRetentionSettings(db, retentionOf(settings), { seenAt: time, seenSince: time - SETTINGS_KEPT_MS });
      return { time, now };
    });
    this.last = { time, readAt };
    const isBehind = now - time > DAY_MS;
    if (isBehind && !this.wasBehind) {
      const jump = `The clock has moved from ${new Date(time).toISOString()} to ${new Date(now).toISOString()}`;
      log.warn(
        `${jump}. In case that is wrong, retention catches up only ${CATCH_UP_SPEED} times as fast as time passes.`,
      );
    }
    this.wasBehind = isBehind;
    return { trusted: Math.min(time, now), now };
  }
}
