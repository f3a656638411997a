import type { BlockReason } from './rules';

/** The most users that one request may unblock. */
export const MAX_BULK_USERS = 10_000;
export const MAX_NOTE_LENGTH = 1000;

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
  q?: string;
  adId?: string;
  ip?: string;
}
