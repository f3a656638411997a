export const MAX_ID_LENGTH = 64;
export const MAX_REGION_LENGTH = 64;
export const UNKNOWN_REGION = 'Unknown';

/** A click that was read and found valid. Every text is trimmed, well-formed Unicode within its limit. */
export interface Click {
  /** Whole epoch milliseconds. */
  time: number;
  /** The region's one name, or the name as written when it is not on the list. */
  province: string;
  city: string;
  user: string;
  ad: string;
  /** In one spelling for each address, with IPv4-mapped IPv6 given as IPv4. */
  ip: string | null;
}

/** A line that could not be read as a click. */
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
}

/** How lines ended: `received = counted + filtered + rejected`. */
export interface Summary {
  received: number;
  counted: number;
  filtered: number;
  rejected: number;
}

export function emptySummary(): Summary {
  return { received: 0, counted: 0, filtered: 0, rejected: 0 };
}

export function addSummaries(a: Summary, b: Summary): Summary {
  return {
    received: a.received + b.received,
    counted: a.counted + b.counted,
    filtered: a.filtered + b.filtered,
    rejected: a.rejected + b.rejected,
  };
}

/** What two spellings of one region share. */
export function regionKey(name: string): string {
  return name.toLowerCase();
}

/** Fewer characters first, then by code point, so that numeric ids fall in numeric order. */
export function compareIds(a: string, b: string): number {
  const left = Array.from(a);
  const right = Array.from(b);
  if (left.length !== right.length) return left.length - right.length;
  const at = left.findIndex((character, index) => character !== right[index]);
  return at < 0 ? 0 : left[at]!.codePointAt(0)! - right[at]!.codePointAt(0)!;
}
