import { Info, type Zone } from 'luxon';
import { DAY_MS, MINUTE_MS } from '@/lib/days';
import { remembering } from '@/server/input/text/remembering';
import { timeZoneOption } from './time-options';

/** Clocks change only on a quarter of an hour. */
const SLOT_MS = 15 * MINUTE_MS;
const MAX_CACHED_SLOTS = 100_000;

/** The clock of a zone as a row names it: `Asia/Shanghai`, `UTC` or `+08:00`. Undefined if it is no zone. */
export const clockNamed = remembering((written): WallClock | undefined => {
  const zone = written.length > 60 ? undefined : timeZoneOption.safeParse(written === 'Z' ? 'UTC' : written).data;
  return zone === undefined ? undefined : new WallClock(zone);
});

/** Converts a zone's local times to instants. */
export class WallClock {
  private readonly zone: Zone;
  private readonly offsets = new Map<number, number>();

  constructor(timeZone: string) {
    this.zone = Info.normalizeZone(timeZone);
  }

  /** Milliseconds ahead of UTC, at about this time. */
  offsetAt(time: number): number {
    return time - this.instantOf(time);
  }

  /** `wall` is the local time read as UTC. Around a clock change, a repeated time is the first and a skipped one moves forward. */
  instantOf(wall: number): number {
    const slot = Math.floor(wall / SLOT_MS);
    let offset = this.offsets.get(slot);
    if (offset === undefined) {
      const before = this.zone.offset(wall - DAY_MS);
      const after = this.zone.offset(wall + DAY_MS);
      const holds = (minutes: number): boolean => this.zone.offset(wall - minutes * MINUTE_MS) === minutes;
      offset = before === after || holds(before) || !holds(after) ? before : after;
      if (this.offsets.size >= MAX_CACHED_SLOTS) this.offsets.clear();
      this.offsets.set(slot, offset);
    }
    return wall - Math.round(offset * MINUTE_MS);
  }
}
