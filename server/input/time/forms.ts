// The written forms of a date and of a time of day. Results are milliseconds, and NaN where there is no such thing.
import { HOUR_MS, MINUTE_MS } from '@/lib/days';

/** Earlier dates are placeholders for "none", such as 1970-01-01 and 1900-01-00. */
const FIRST_YEAR = 1971;
const MONTHS = 'january february march april may june july august september october november december'.split(' ');

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const YEAR_FIRST = /^(\d{4})(?:[-/.]| ?年 ?)(\d\d?)(?:[-/.]| ?月 ?)(\d\d?)(?: ?[日号]|(?!\d))(.*)$/;
const COMPACT_DATE = /^(\d{4})(\d\d)(\d\d)([T _-].*)$/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)(.*)$/;
const DAY_THEN_NAME = /^(\d\d?)[-/ ]([a-z]{3,9})\.?[-/ ](\d{4}|\d\d)(?!\d)(.*)$/i;
const NAME_THEN_DAY = /^([a-z]{3,9})\.? (\d\d?),? (\d{4})(?!\d)(.*)$/i;

const ZONE = String.raw` ?(?:(Z|UTC|GMT)|(?:UTC|GMT)?([+-])(\d\d?)(?::?([0-5]\d))?(?: UTC|\[[\w/+-]+\])?)?$`;
const CLOCK = new RegExp(
  String.raw`^(?:[T:_-]|,? )?(上午|下午)? ?(\d\d?)[:时点.](\d\d?)(?:[:分.](\d\d?)(?:[.,:](\d{1,9}))?秒?|分)? ?([ap]m)?${ZONE}`,
  'i',
);
const COMPACT_CLOCK = new RegExp(String.raw`^[T _-]()(\d\d)(\d\d)?(\d\d)?(?:[.,]?(\d{3,9}))?()${ZONE}`, 'i');

/** Midnight of the date, taken as UTC. */
export function midnight(year: number, month: number, day: number): number {
  const time = Date.UTC(year, month - 1, day);
  const exists = month >= 1 && month <= 12 && day >= 1 && (day <= 28 || time < Date.UTC(year, month));
  return exists && year >= FIRST_YEAR ? time : NaN;
}

export function timeOfDay(hour: number, minute: number, second: number, fraction: string = ''): number {
  if (hour > 23 || minute > 59 || second > 59) return NaN;
  return hour * HOUR_MS + minute * MINUTE_MS + second * 1000 + Number(fraction.slice(0, 3).padEnd(3, '0'));
}

/** A date that means one day, or one such as 01/02/03 with each day it could mean. `rest` is what follows it. */
export type WrittenDate = { rest: string } & ({ day: number } | { dmy: number; mdy: number; ymd: number });

export function readDate(text: string): WrittenDate | undefined {
  let match = YEAR_FIRST.exec(text) ?? COMPACT_DATE.exec(text);
  if (match) return { day: midnight(+match[1]!, +match[2]!, +match[3]!), rest: match[4]! };
  const bare = text.replace(WEEKDAY, '');
  if ((match = YEAR_LAST.exec(bare))) {
    const [, first = '', , second = '', last = '', rest = ''] = match;
    const yearCouldLead = first.length === 2 && last.length === 2;
    return {
      dmy: midnight(yearOf(last), +second, +first),
      mdy: midnight(yearOf(last), +first, +second),
      ymd: yearCouldLead ? midnight(yearOf(first), +second, +last) : NaN,
      rest,
    };
  }
  if ((match = DAY_THEN_NAME.exec(bare))) {
    return { day: midnight(yearOf(match[3]!), monthOf(match[2]!), +match[1]!), rest: match[4]! };
  }
  match = NAME_THEN_DAY.exec(bare);
  return match ? { day: midnight(+match[3]!, monthOf(match[1]!), +match[2]!), rest: match[4]! } : undefined;
}

/** What follows a date: the time of day, and the offset from UTC when one is written. */
export function readClock(text: string): { time: number; offset?: number } {
  if (text === '') return { time: 0 };
  const match = CLOCK.exec(text) ?? COMPACT_CLOCK.exec(text);
  if (!match) return { time: NaN };
  const [, chinese, hours = '', minutes = 0, seconds = 0, fraction, english, utc, sign, ahead = 0, aheadMinutes = 0] =
    match;
  const half = (chinese || english)?.toLowerCase();
  const afternoon = half === 'pm' || half === '下午';
  if ((half && !afternoon && +hours > 12) || +ahead > 14) return { time: NaN };
  const hour = half ? (+hours % 12) + (afternoon ? 12 : 0) : +hours;
  const time = timeOfDay(+hours > 23 ? +hours : hour, +minutes, +seconds, fraction);
  if (!utc && !sign) return { time };
  return { time, offset: (sign === '-' ? -1 : 1) * (+ahead * HOUR_MS + +aheadMinutes * MINUTE_MS) };
}

function yearOf(digits: string): number {
  return digits.length === 2 ? 2000 + +digits : +digits;
}

function monthOf(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}
