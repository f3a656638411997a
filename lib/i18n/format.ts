import { DAY_MS, HOUR_MS, MINUTE_MS, parseDay } from '@/lib/days';
import { digitsOf } from '@/lib/money';
import { type Language, LOCALES } from './language';

/** Epoch milliseconds or ISO 8601. */
type Instant = number | string;

export interface Format {
  /** In full: `1,237`. */
  count(value: number): string;
  /** With its sign: `+1,237`. */
  change(value: number): string;
  /** `1.25K`, for a chart's axis only. */
  short(value: number): string;
  /** With one decimal place. */
  decimal(value: number): string;
  /** 0.123 as `12.3%`; null as a dash. */
  percent(share: number | null): string;
  /** With two decimal places, for a click-through rate. */
  finePercent(share: number | null): string;
  /** Decimal text in the currency's smallest unit, `¥1,234.50`, or with up to `decimals`, as for a price. Null as a dash. */
  money(amount: string | null | undefined, currency: string | null | undefined, decimals?: number): string;
  /** `09:05` */
  clock(time: Instant): string;
  /** `09:05:30` */
  clockSeconds(time: Instant): string;
  /** `2026-03-01` */
  date(time: Instant): string;
  /** `2026-03-01 09:05:30` */
  dateTime(time: Instant): string;
  /** `yyyy-MM-dd` as `Mar 1, 2026`. */
  day(date: string): string;
  /** The first and the last day, or the one day. */
  days(from: string, to: string): string;
  /** `yyyy-MM-dd` as `Mar 1`. */
  shortDay(date: string): string;
  /** `yyyy-MM` as `March 2026`. */
  month(month: string): string;
  /** In its largest whole unit: `3 min`. */
  duration(ms: number): string;
}

export const NO_VALUE = '–';

const UNITS = [
  ['day', 2 * DAY_MS, DAY_MS],
  ['hour', 2 * HOUR_MS, HOUR_MS],
  ['minute', 2 * MINUTE_MS, MINUTE_MS],
  ['second', 1000, 1000],
  ['millisecond', -Infinity, 1],
] as const;

/** Times are in the reporting zone, never the browser's, so they show as a dash while the zone is not known. */
export function createFormat(language: Language, timeZone: string | undefined): Format {
  const locale = LOCALES[language];
  const numbers = (options: Intl.NumberFormatOptions): ((value: number) => string) =>
    new Intl.NumberFormat(locale, options).format;
  const times = (options: Intl.DateTimeFormatOptions): ((time: Instant) => string) => {
    // Swedish writes dates and times as ISO 8601 does, which readers of both our languages know.
    const { format } = new Intl.DateTimeFormat('sv-SE', { ...options, timeZone });
    return (time) => (timeZone ? format(new Date(time)) : NO_VALUE);
  };
  const days = (options: Intl.DateTimeFormatOptions): ((date: string) => string) => {
    const { format } = new Intl.DateTimeFormat(locale, { ...options, timeZone: 'UTC' });
    return (date) => (parseDay(date) === null ? date : format(new Date(`${date}T00:00:00Z`)));
  };
  const percents = (digits: number): Format['percent'] => {
    const format = numbers({ style: 'percent', minimumFractionDigits: digits, maximumFractionDigits: digits });
    return (share) => (share === null || !Number.isFinite(share) ? NO_VALUE : format(share));
  };
  const day = days({ dateStyle: 'medium' });
  const monthOfDay = days({ year: 'numeric', month: 'long' });
  const amounts = new Map<string, Intl.NumberFormat>();

  return {
    count: numbers({ maximumFractionDigits: 0 }),
    change: numbers({ maximumFractionDigits: 0, signDisplay: 'exceptZero' }),
    short: numbers({ notation: 'compact', maximumSignificantDigits: 3 }),
    decimal: numbers({ minimumFractionDigits: 1, maximumFractionDigits: 1 }),
    percent: percents(1),
    finePercent: percents(2),
    money(amount, currency, decimals = 0) {
      if (!amount || !currency) return NO_VALUE;
      const name = `${currency} ${decimals}`;
      const maximumFractionDigits = Math.max(decimals, digitsOf(currency));
      const options = { style: 'currency', currency, currencyDisplay: 'narrowSymbol', maximumFractionDigits } as const;
      if (!amounts.has(name)) amounts.set(name, new Intl.NumberFormat(locale, { ...options, signDisplay: 'negative' }));
      // Given text, it rounds the exact decimal and not a float.
      return amounts.get(name)!.format(amount as `${number}`);
    },
    clock: times({ timeStyle: 'short' }),
    clockSeconds: times({ timeStyle: 'medium' }),
    date: times({ dateStyle: 'short' }),
    dateTime: times({ dateStyle: 'short', timeStyle: 'medium' }),
    day,
    days: (from, to) => [...new Set([from, to])].map(day).join(' – '),
    shortDay: days({ month: 'short', day: 'numeric' }),
    month: (month) => monthOfDay(`${month}-01`),
    duration(ms) {
      const [unit, , size] = UNITS.find(([, from]) => ms >= from) ?? UNITS[4];
      return numbers({ style: 'unit', unit })(Math.floor(ms / size));
    },
  };
}
