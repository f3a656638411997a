import { DAY_MS } from '@/lib/days';
import { type DateOrder, FLAG_NAMES, type OptionNames, type ReadOptions, ZH_NAMES } from '@/server/input/options';
import { Problem, quote, spreadsheetDamage } from '@/server/input/problem';
import { midnight, readClock, readDate, timeOfDay, type WrittenDate } from './forms';
import { TimePattern } from './time-pattern';
import { ENDS_IN_ZONE_NAME, readSerialDate, rewriteToolForm, splitAbbreviation } from './tool-forms';
import { clockNamed, WallClock } from './wall-clock';

/** A smaller number is an id or a time that lost a digit, and not a click from before 2000. */
export const FIRST_EPOCH_MS = Date.UTC(2000, 0);
const MAX_TIME_LENGTH = 100;
/** Seconds, milliseconds, microseconds and nanoseconds, by how many digits each has from 2001 on. */
const EPOCH_DIGITS = [10, 13, 16, 19];

const DIGITS = /^\d+$/;
const DECIMAL = /^(\d{9,})[.,](\d+)$/;
const GROUPED = /^\d{1,3}([,. '])\d{3}(?:\1\d{3}){2,}$/;
const SCIENTIFIC = /^(\d)(?:[.,](\d+))?E\+?(\d\d?)$/i;
/** `#####`, a rounded day number such as 43663.08, or minutes and seconds alone such as 03:04.5. */
const AS_DISPLAYED = /^(?:#{3,}|[345]\d{4}[.,]\d+|\d\d:\d\d\.\d)$/;

/** Reads every supported form of a time as epoch milliseconds. A time with no offset is in `timeZone`, or on the clock that is passed with it. */
export class TimeParser {
  /** How many dates could only be day first, only month first, or either. A first pass decides the order from these. */
  readonly seen = { dmy: 0, mdy: 0, either: 0 };
  private readonly clock: WallClock;
  private readonly dateOrder: DateOrder | undefined;
  private readonly pattern: TimePattern | undefined;
  private readonly names: OptionNames;

  constructor(timeZone: string, options: Pick<ReadOptions, 'dateOrder' | 'timeFormat'> & { names?: OptionNames } = {}) {
    this.clock = new WallClock(timeZone);
    this.dateOrder = options.dateOrder;
    this.pattern = options.timeFormat ? new TimePattern(options.timeFormat) : undefined;
    this.names = options.names ?? FLAG_NAMES;
  }

  offsetAt(time: number): number {
    return this.clock.offsetAt(time);
  }

  /** The one order that the dates so far allow, if there is one. */
  get seenOrder(): DateOrder | undefined {
    const { dmy, mdy } = this.seen;
    return dmy > 0 === mdy > 0 ? undefined : dmy > 0 ? 'dmy' : 'mdy';
  }

  parse(text: string, clock: WallClock = this.clock): number | Problem {
    const time = this.read(text, clock);
    return Number.isNaN(time) ? this.badTime(text, this.pattern) : time;
  }

  /** For a time that a tool added, which does not follow the user's pattern. */
  parseUsual(text: string, clock: WallClock = this.clock): number | Problem {
    const time = this.readUsual(text, clock);
    return Number.isNaN(time) ? this.badTime(text) : time;
  }

  /** As `parse`, but NaN for what is no time at all, which is cheaper when a value is only being tried. */
  read(text: string, clock: WallClock = this.clock): number | Problem {
    return this.pattern && text.length <= MAX_TIME_LENGTH
      ? this.pattern.read(normalized(text), clock)
      : this.readUsual(text, clock);
  }

  /** Whether the text is a time that names no zone. */
  isLocal(text: string): boolean {
    const [one, other] = ['UTC', 'UTC+1'].map((zone) => this.read(text, clockNamed(zone)));
    return typeof one === 'number' && one > 0 && one !== other;
  }

  private readUsual(text: string, clock: WallClock): number | Problem {
    if (text.length > MAX_TIME_LENGTH) return NaN;
    if (DIGITS.test(text)) return this.fromDigits(text, clock);
    const zone = text.includes('/', 10) ? ENDS_IN_ZONE_NAME.exec(text) : null;
    const named = zone && clockNamed(zone[1]!);
    if (named) return this.readUsual(text.slice(0, zone.index), named);
    const tidy = /^\d[!-Z]*(?: [!-Z]+)?$/.test(text) ? text : rewriteToolForm(normalized(text));
    const date = readDate(tidy);
    return date ? this.fromDate(date, text, clock) : this.fromNumber(tidy, clock);
  }

  private fromDigits(digits: string, clock: WallClock): number {
    const { length } = digits;
    if (length === 13) return digits[0] === '0' ? NaN : +digits;
    const epoch = epochOf(digits);
    if (![8, 10, 12, 14, 17].includes(length) || !/^(?:19|20)/.test(digits)) return epoch;
    // 2019071702 is an hour of 2019 until the epoch count itself gets there, in 2033.
    if (epoch <= Date.now() + DAY_MS) return epoch;
    const part = (start: number, end: number = start + 2): number => +digits.slice(start, end);
    const wall = midnight(part(0, 4), part(4), part(6)) + timeOfDay(part(8), part(10), part(12), digits.slice(14));
    return Number.isNaN(wall) || wall < FIRST_EPOCH_MS ? epoch : clock.instantOf(wall);
  }

  private fromNumber(text: string, clock: WallClock): number | Problem {
    if (DIGITS.test(text) || GROUPED.test(text)) return this.fromDigits(text.replace(/\D/g, ''), clock);
    const [, whole, decimals] = DECIMAL.exec(text) ?? [];
    if (whole)
      return (
        this.fromDigits(whole, clock) + (whole.length <= 10 || whole.length === 14 ? timeOfDay(0, 0, 0, decimals) : 0)
      );
    const serial = readSerialDate(text);
    if (serial >= FIRST_EPOCH_MS) return clock.instantOf(serial);
    const [, first, fraction = '', exponent = ''] = SCIENTIFIC.exec(text) ?? [];
    if (!first) return AS_DISPLAYED.test(text) ? spreadsheetDamage('time', text) : NaN;
    const length = +exponent + 1;
    const digits = first + fraction;
    // An epoch count is whole to the second with ten digits; yyyyMMddHHmmss needs all of its own.
    if (digits.length < Math.min(length, EPOCH_DIGITS.includes(length) ? 10 : 14))
      return spreadsheetDamage('time', text);
    return this.fromNumber(
      `${digits.padEnd(length, '0').slice(0, length)}${length < 9 ? '' : `.${digits.slice(length)}0`}`,
      clock,
    );
  }

  private fromDate(date: WrittenDate, text: string, clock: WallClock): number | Problem {
    const named = splitAbbreviation(date.rest);
    const { time, offset } = readClock(named?.clock ?? date.rest);
    if (Number.isNaN(time)) return NaN;
    const day = 'day' in date ? date.day : this.chooseDay(date, text);
    if (day instanceof Problem || Number.isNaN(day)) return day;
    if (offset !== undefined) return day + time - offset;
    const instant = clock.instantOf(day + time);
    if (!named || named.offsets.includes(day + time - instant)) return instant;
    if (named.offsets.length === 1) return day + time - named.offsets[0]!;
    return new Problem('bad_time', {
      en: `The zone in ${quote(text)} has several meanings. Set ${this.names.timeZone} to the one that is meant, such as Asia/Shanghai.`,
      zh: `${quote(text)} 中的时区有多种含义。请在${ZH_NAMES.timeZone}中指定，如 Asia/Shanghai。`,
    });
  }

  private badTime(text: string, pattern?: TimePattern): Problem {
    if (text.trim() === '') return new Problem('missing_field', 'The time is missing.');
    const { timeFormat } = this.names;
    return new Problem(
      'bad_time',
      pattern
        ? `The time ${quote(text)} does not fit the pattern ${pattern.format}, which ${timeFormat} gives.`
        : `The time ${quote(text)} is not a date or an epoch time. Write it like 2019-07-17 02:03:04, 2019-07-17T02:03:04+08:00 or 1563300184000, or give its pattern with ${timeFormat}.`,
    );
  }

  private chooseDay(days: Record<DateOrder | 'ymd', number>, text: string): number | Problem {
    const possible = [...new Set([days.dmy, days.mdy, days.ymd])].filter((day) => !Number.isNaN(day));
    if (this.dateOrder) {
      if (!Number.isNaN(days[this.dateOrder]) || possible.length === 0) return days[this.dateOrder];
      return new Problem('bad_time', `The time ${quote(text)} is no date in the order ${this.dateOrder}.`);
    }
    if (possible.length > 1) {
      this.seen.either++;
      const fix = `Set ${this.names.dateOrder} to dmy or mdy.`;
      return new Problem('ambiguous_date', `The date in ${quote(text)} could be read in more than one order. ${fix}`);
    }
    if (Number.isNaN(days.dmy) === Number.isNaN(days.mdy)) return days.dmy;
    const order = Number.isNaN(days.dmy) ? 'mdy' : 'dmy';
    this.seen[order]++;
    return days[order];
  }
}

function epochOf(digits: string): number {
  const full = EPOCH_DIGITS.find((length) => length === digits.length || length === digits.length + 1);
  if (!full) return NaN;
  const time = full === 10 ? +digits * 1000 : +digits.slice(0, digits.length - (full - 13));
  return time >= FIRST_EPOCH_MS ? time : NaN;
}

/** Full-width digits, odd spaces, nginx's brackets and the guard that an export puts before a value. */
function normalized(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/^\[(.*)\]$|^['`](.*?)'?$/, '$1$2');
}
