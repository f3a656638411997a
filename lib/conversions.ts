// A conversion is an order, or another goal that a user has reached. docs/conversions.md has the rules.
import { HOUR_MS, MINUTE_MS } from './days';

/** In millionths. The store's numbers are exact up to nine times this. */
export const MAX_CONVERSION_VALUE = 10n ** 15n;

/** One that was read and found valid. It has a click id or a user, and its texts are within the limits of a click's. */
export interface Conversion {
  /** Whole epoch milliseconds. */
  time: number;
  clickId: string | null;
  user: string | null;
  orderId: string | null;
  ad: string | null;
  advertiser: string | null;
  /** In millionths, from 0 to MAX_CONVERSION_VALUE. */
  value: bigint | null;
}

/** A duplicate is kept, and counts if the earlier one is taken out. It is listed only when it is asked for. */
export const CONVERSION_STATES = ['attributed', 'unattributed', 'withdrawn', 'duplicate'] as const;
export type ConversionState = (typeof CONVERSION_STATES)[number];

/** Why a conversion is unattributed. `pending` means that its click has not been looked for yet. */
export const UNATTRIBUTED_REASONS = ['no_click', 'not_billable', 'before_click', 'outside_window', 'pending'] as const;
export type UnattributedReason = (typeof UNATTRIBUTED_REASONS)[number];

/** No two time zones are further apart. */
const MAX_ZONE_HOURS = 26;
/** Buying takes a little while, which shortens the gap that a wrong zone leaves. */
const BUYING_MS = 10 * MINUTE_MS;

/** For a conversion that is before its click: the whole hours that a wrong time zone would explain, or null. */
export function zoneHoursOf(convertedAt: number, clickedAt: number): number | null {
  const gap = clickedAt - convertedAt;
  const hours = Math.round(gap / HOUR_MS);
  const shortBy = hours * HOUR_MS - gap;
  return hours >= 1 && hours <= MAX_ZONE_HOURS && shortBy >= -MINUTE_MS && shortBy <= BUYING_MS ? hours : null;
}
