// What the Clicks page and the server both know about asking for single clicks.
import { FILTER_NAMES } from './corrections';
import { MINUTE_MS } from './days';

export const CLICKS_PATH = '/clicks';
export const CLICK_LOG_PATH = '/api/v1/click-log';

/** As a verdict to filter by: whichever rule filtered the click. */
export const ANY_RULE = 'filtered';
export const VERDICT_FILTERS = ['counted', ANY_RULE, ...FILTER_NAMES] as const;

export const MASKED_USER_PREFIX = 'masked-';
export const MASKED_USER_DIGITS = 16;
const MASKED_USER = new RegExp(`^${MASKED_USER_PREFIX}[\\da-f]{${MASKED_USER_DIGITS}}$`);

export const isMaskedUser = (id: string): boolean => MASKED_USER.test(id);

/** The parameters of a window of time, from its first to its last millisecond. */
export function windowOf(first: number, last: number): { start: string; end: string } {
  return { start: new Date(first).toISOString().replace('.000', ''), end: new Date(last).toISOString() };
}

/** As for a series, an `end` such as 09:30:00 names the last minute. Any other is the last instant. */
export function lastInstantOf(end: string): number {
  const time = Date.parse(end);
  return time % MINUTE_MS === 0 ? time + MINUTE_MS - 1 : time;
}
