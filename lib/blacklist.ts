import type { AuditRow } from './audit';
import type { BlockReason } from './rules';
import type { Ad, Region } from './views/rows';

/** The most users that one request may unblock. */
export const MAX_BULK_USERS = 10_000;

/** A user who is blocked now. Times are ISO 8601 instants. */
export interface BlockRow {
  userId: string;
  reason: BlockReason;
  /** With `clickedAt`, `province`, `city` and `ip`: the click that caused an automatic block. Null for other blocks. */
  adId: string | null;
  blockedAt: string;
  clickedAt: string | null;
  province: string | null;
  city: string | null;
  ip: string | null;
  expiresAt: string | null;
  /** The user's clicks that the blacklist has filtered since. */
  filteredSince: number;
  note: string | null;
}

export interface BlockFilter {
  /** The start of a user id. */
  search?: string;
  adId?: string;
  ip?: string;
}

/** The view `blacklist`. */
export interface BlacklistData {
  /** Everybody who is blocked now, whatever the filter. */
  blockedUsers: number;
  rows: BlockRow[];
  /** The catalogue's names for the rows' ads. */
  adNames: { adId: string; name: string }[];
  next: string | null;
}

/** One user's clicks on one ad in one day. */
export interface UserClicksRow extends Ad {
  date: string;
  counted: number;
  /** How much of the cap's allowance is used: counted and repeated clicks since the last unblock or expiry. */
  spent: number;
}

/** The view `evidence`. It also answers for a user who is not blocked. */
export interface Evidence {
  userId: string;
  block: BlockRow | null;
  /** The catalogue's name for the ad of the click that caused the block. */
  adName: string | null;
  /** The province and city of the click that caused the block. */
  place: Region[];
  trusted: boolean;
  /** The newest blocks, unblocks and expiries first. The audit log has them all. */
  history: AuditRow[];
  /** The newest days first, and in a day the most clicked ads. */
  clicks: UserClicksRow[];
  /** How many such rows there are in all. */
  clickRows: number;
  /** The latest of the days whose per-user counters were dropped, and which may be missing from `clicks`. */
  prunedUntil: string | null;
}

export interface BlacklistChange {
  blocked: number;
  unblocked: number;
}

export interface BlacklistImport {
  /** Rows in the file. */
  listed: number;
  /** Those who were not yet blocked for good. */
  blocked: number;
}
