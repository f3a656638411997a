import type { UnattributedReason } from '@/lib/conversions';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/days';

/** The figures are of so many latest conversions, so that they cost the same in any store. */
export const SUMMED_CONVERSIONS = 50_000;
/** Where each span of the time from click to order ends. One more span follows the last. */
export const DELAY_LIMITS = [MINUTE_MS, 10 * MINUTE_MS, HOUR_MS, 6 * HOUR_MS, DAY_MS, 3 * DAY_MS];

export interface ConversionsData {
  /** Changes when a conversion arrives. 0 in a store that has none. */
  lastId: number;
  /** Older conversions are in none of the figures. */
  isPartial: boolean;
  attributed: number;
  unattributed: number;
  withdrawn: number;
  /** The most frequent first. */
  reasons: { reason: UnattributedReason; conversions: number }[];
  /** The commonest whole number of hours by which conversions come before their clicks. */
  zoneHint: { hours: number; conversions: number } | null;
  /** The attributed conversions in each span of `DELAY_LIMITS`. */
  delays: number[];
  medianDelayMs: number | null;
  windowDays: number;
  /** Both are left out for a caller who sees no money. */
  revenue?: string;
  currency?: string;
}
