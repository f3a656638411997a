import { IANAZone } from 'luxon';
import { DAY_MS, HOUR_MS, MINUTE_MS, minuteOf } from './days';

const MAX_CACHED_HOURS = 50_000;

/** True also for two names of one zone, such as `Asia/Calcutta` and `Asia/Kolkata`. */
export function isSameZone(a: string, b: string): boolean {
  const canonical = (timeZone: string): string =>
    new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone;
  return a === b || canonical(a) === canonical(b);
}

/** Places instants (epoch milliseconds) on the days and clock of one time zone. */
export class Calendar {
  private readonly zone: IANAZone;
  /** Asking Intl for an offset costs more than all the rest of a click. Null marks an hour in which clocks change. */
  private readonly hourOffsets = new Map<number, number | null>();

  constructor(readonly timeZone: string) {
    this.zone = IANAZone.create(timeZone);
  }

  dayOf(time: number): number {
    return Math.floor(this.wallTime(time) / DAY_MS);
  }

  /** `HH:mm` */
  clockOf(time: number): string {
    return new Date(this.wallTime(time)).toISOString().slice(11, 16);
  }

  minuteOfHour(time: number): number {
    return ((minuteOf(this.wallTime(time)) % 60) + 60) % 60;
  }

  /** The day's first instant. Found by search, since some days have no midnight and some have two. */
  startOf(day: number): number {
    let before = minuteOf((day - 1) * DAY_MS);
    let within = minuteOf((day + 1) * DAY_MS);
    while (within - before > 1) {
      const middle = Math.floor((before + within) / 2);
      if (this.dayOf(middle * MINUTE_MS) < day) before = middle;
      else within = middle;
    }
    return within * MINUTE_MS;
  }

  /** The instant moved by the zone's offset, so that read as UTC it shows the zone's clock. */
  wallTime(time: number): number {
    const hour = Math.floor(time / HOUR_MS);
    let offset = this.hourOffsets.get(hour);
    if (offset === undefined) {
      const first = this.zone.offset(hour * HOUR_MS);
      offset = first === this.zone.offset((hour + 1) * HOUR_MS - 1) ? first : null;
      if (this.hourOffsets.size >= MAX_CACHED_HOURS) this.hourOffsets.clear();
      this.hourOffsets.set(hour, offset);
    }
    return time + (offset ?? this.zone.offset(time)) * MINUTE_MS;
  }
}
