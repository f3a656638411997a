// The flags of `adpulse simulate`, checked. Each message completes the sentence "--flag …".
import { DateTime } from 'luxon';
import { z } from 'zod';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/days';
import { AppError } from '@/server/errors';
import { oneOf, wholeNumber } from '@/server/settings/fields';
import { LAYOUT_NAMES } from './layouts';
import type { Span } from './rhythm';

const UNITS: Record<string, number> = { s: 1000, m: MINUTE_MS, h: HOUR_MS, d: DAY_MS };
const MAX_SPAN_DAYS = 3650;

const share = z.coerce
  .number({ error: 'must be a number from 0 to 1' })
  .refine((value) => value >= 0 && value <= 1, 'must be a number from 0 to 1');

const rate = z
  .string()
  .transform((text) => (text === 'max' ? Infinity : Number(text)))
  .refine((value) => value > 0, 'must be a number of lines a second, or max');

const span = z
  .string()
  .transform((text) => Math.round(Number(text.slice(0, -1)) * (UNITS[text.slice(-1)] ?? NaN)))
  .refine((ms) => ms >= 1000 && ms <= MAX_SPAN_DAYS * DAY_MS, `must be like 90m, 24h or 7d, up to ${MAX_SPAN_DAYS}d`);

const target = z
  .string()
  .refine(
    (text) => text === 'stdout' || text === 'kafka' || /^https?:$/.test(URL.parse(text)?.protocol ?? ''),
    'must be stdout, kafka or an address such as http://127.0.0.1:3000',
  );

const schema = z.object({
  target,
  topic: z.string().optional(),
  key: z.boolean(),
  count: wholeNumber(0, Number.MAX_SAFE_INTEGER).optional(),
  rate: rate.optional(),
  span: span.optional(),
  end: z.string().optional(),
  layout: oneOf(...LAYOUT_NAMES),
  separator: oneOf('space', 'tab', 'comma').optional(),
  lang: oneOf('en', 'zh'),
  seed: wholeNumber(0, 2 ** 32 - 1),
  users: wholeNumber(1, 10_000_000),
  ads: wholeNumber(1, 1_000_000),
  cities: wholeNumber(1, 10_000).optional(),
  fraudsters: wholeNumber(0, 1_000_000),
  fraudShare: share,
  badShare: share,
  conversionShare: share.optional(),
  visits: wholeNumber(1, 10_000_000_000).optional(),
  out: z.string().optional(),
});

export type SimulateFlags = z.output<typeof schema>;

export function parseFlags(given: Record<string, unknown>): SimulateFlags {
  const { data: flags, error } = schema.safeParse(given);
  if (error) {
    const { path, message } = error.issues[0]!;
    throw badFlag(`--${String(path[0]).replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)} ${message}.`);
  }
  if (flags.span !== undefined && (flags.count ?? flags.visits) === undefined)
    throw badFlag('--span needs --count, to spread over it.');
  if (flags.end !== undefined && flags.span === undefined) throw badFlag('--end needs --span.');
  if (flags.out !== undefined && flags.visits === undefined) throw badFlag('--out needs --visits.');
  if (flags.separator && flags.layout === 'json') throw badFlag('--separator does not apply to --layout json.');
  if (flags.conversionShare && flags.target === 'stdout' && flags.layout === 'table')
    throw badFlag('--conversion-share writes lines of JSON, which do not fit under the header of --layout table.');
  if ((flags.topic !== undefined || !flags.key) && flags.target !== 'kafka') {
    throw badFlag('--topic and --no-key need --target kafka.');
  }
  return flags;
}

/** What --span and --end name. An end with no offset is on the clock of `zone`. */
export function spanOf({ span, end: written }: SimulateFlags, zone: string): Span | undefined {
  if (span === undefined) return undefined;
  const end = written === undefined ? Date.now() : DateTime.fromISO(written.replace(' ', 'T'), { zone }).toMillis();
  if (Number.isNaN(end)) throw badFlag('--end must be a time such as 2024-03-01 or 2024-03-01T18:00+08:00.');
  return { start: end - span, end };
}

function badFlag(message: string): AppError {
  return new AppError('bad_flag', message);
}
