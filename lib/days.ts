// A day is a count of days since 1970-01-01 on the calendar of the reporting time zone, and a minute is a count of
// minutes since the epoch. Plain numbers mean the same in the server, the database and the browser.

export const MINUTE_MS = 60_000;
export const HOUR_MS = 3_600_000;
export const DAY_MS = 86_400_000;
/** The width of a bucket in the last minute's charts. */
export const TICK_MS = 10_000;

/** A range that holds every day on which a click can fall: about the years 1 to 5000. */
export const ALL_DAYS = { from: -719_000, to: 1_107_000 };

/** `yyyy-MM-dd` */
export function formatDay(day: number): string {
  return new Date(day * DAY_MS).toISOString().slice(0, 10);
}

/** The day that `yyyy-MM-dd` names, or null when it names none. */
export function parseDay(date: string): number | null {
  const day = Date.parse(`${date}T00:00:00Z`) / DAY_MS;
  return Number.isInteger(day) && formatDay(day) === date ? day : null;
}

/** The first and the last day of the calendar month that a day is in. */
export function monthOf(day: number): { from: number; to: number } {
  const date = new Date(day * DAY_MS);
  const from = day - date.getUTCDate() + 1;
  date.setUTCMonth(date.getUTCMonth() + 1, 0);
  return { from, to: date.getTime() / DAY_MS };
}

/** The Monday and the Sunday of the week that a day is in. */
export function weekOf(day: number): { from: number; to: number } {
  // Day 0 was a Thursday.
  const from = Math.floor((day + 3) / 7) * 7 - 3;
  return { from, to: from + 6 };
}

export function minuteOf(time: number): number {
  return Math.floor(time / MINUTE_MS);
}
