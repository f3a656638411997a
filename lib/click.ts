import type { z } from 'zod';
import type { ExtraField, LabelField } from './fields';
import type { conversionSummarySchema, sourceSummarySchema } from './schemas/summary';

export const MAX_ID_LENGTH = 64;
export const MAX_REGION_LENGTH = 64;
export const UNKNOWN_REGION = 'Unknown';
/** For a channel, a campaign and the other labels. */
export const MAX_LABEL_LENGTH = 64;
export const MAX_CLICK_ID_LENGTH = 255;
export const MAX_USER_AGENT_LENGTH = 512;
/** In millionths. */
export const MAX_COST = 100_000 * 1_000_000;
/** So many costs always add up exactly as doubles. A row of the click log holds fewer. */
export const COSTS_IN_EXACT_SUM = Math.floor(Number.MAX_SAFE_INTEGER / MAX_COST);
/** In a column of costs, it stands for a click with no cost of its own. */
export const NO_COST = -1;
/** Starts the id of a user who is known only by an address. That may be many people, so no rule blocks such a user. */
export const IP_USER_PREFIX = 'ip:';

/** A click that was read and found valid. Every text is trimmed, well-formed Unicode within its limit. */
export interface Click extends Partial<Record<ExtraField, string | null>> {
  /** Whole epoch milliseconds. */
  time: number;
  /** The region's one name, or the name as written when it is not on the list. */
  province: string;
  city: string;
  user: string;
  ad: string;
  /** In one spelling for each address, with IPv4-mapped IPv6 given as IPv4. */
  ip: string | null;
  /** Its own cost in millionths, which may be 0. Without one, it is billed at its ad's price. */
  cost?: number;
}

/** An ad was shown. It needs no user and is never judged. */
export type Impression = Pick<Click, 'time' | 'province' | 'city' | 'ad' | LabelField>;

/** A line that could not be read as a click or a conversion. */
export interface Rejection {
  /** Such as `kafka:AdClicked/3`, `file:clicks.log` or `http`. */
  source: string;
  /** Such as `offset 1207` or `line 12`. */
  position: string;
  text: string;
  /** A stable code, such as `future_time`. */
  reason: string;
  /** A sentence that names the cause and, where there is one, the fix. */
  detail: string;
  /** For a Kafka record: what is needed to recognise it and to read it again. */
  recordHash?: string;
  /** It counts among the rejected conversions, and not among the clicks. */
  isConversion?: boolean;
}

export type Summary = z.infer<typeof sourceSummarySchema>;

export type ConversionSummary = z.infer<typeof conversionSummarySchema>;

export function conversionSummary(
  accepted: number = 0,
  duplicates: number = 0,
  rejected: number = 0,
): ConversionSummary {
  return { received: accepted + duplicates + rejected, accepted, duplicates, rejected };
}

/** What a source of conversions answers. It names the skipped lines only if there are some. */
export function conversionsIn({ conversions, skipped }: Summary): ConversionSummary & { skipped?: number } {
  return { ...(conversions ?? conversionSummary()), ...(skipped > 0 && { skipped }) };
}

/** Lines of any kind. */
export function linesIn({ received, impressions, skipped, conversions }: Summary): number {
  return received + impressions + skipped + (conversions?.received ?? 0);
}

export function rejectedIn({ rejected, conversions }: Summary): number {
  return rejected + (conversions?.rejected ?? 0);
}

export function emptySummary(): Summary {
  return { received: 0, counted: 0, filtered: 0, rejected: 0, impressions: 0, skipped: 0 };
}

export function addSummaries(a: Summary, b: Summary): Summary {
  const sum = (figure: keyof ConversionSummary): number =>
    (a.conversions?.[figure] ?? 0) + (b.conversions?.[figure] ?? 0);
  return {
    received: a.received + b.received,
    counted: a.counted + b.counted,
    filtered: a.filtered + b.filtered,
    rejected: a.rejected + b.rejected,
    impressions: a.impressions + b.impressions,
    skipped: a.skipped + b.skipped,
    ...((a.conversions ?? b.conversions) && {
      conversions: conversionSummary(sum('accepted'), sum('duplicates'), sum('rejected')),
    }),
  };
}

/** What two spellings of one region share. */
export function regionKey(name: string): string {
  return name.toLowerCase();
}

const SURROGATE = /[\ud800-\udfff]/;

/** Fewer characters first, then by code point, so that numeric ids fall in numeric order. */
export function compareIds(a: string, b: string): number {
  // Most ids are short and plain, and reports sort hundreds of thousands of them.
  if (!SURROGATE.test(a) && !SURROGATE.test(b)) return a.length - b.length || (a < b ? -1 : Number(a > b));
  const left = Array.from(a);
  const right = Array.from(b);
  if (left.length !== right.length) return left.length - right.length;
  const at = left.findIndex((character, index) => character !== right[index]);
  return at < 0 ? 0 : left[at]!.codePointAt(0)! - right[at]!.codePointAt(0)!;
}

/** By code unit, so that every process agrees whatever its locale. */
export function compareText(a: string, b: string): number {
  return a === b ? 0 : a < b ? -1 : 1;
}
