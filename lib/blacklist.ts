import type { BlockRow } from './schemas/blacklist';
import type { Selection } from './schemas/corrections';

export const BLACKLIST_PATH = '/api/v1/blacklist';

/** The most users that one request may unblock. */
export const MAX_BULK_USERS = 10_000;

/** Blocks or unblocks users. */
export interface BlacklistRequest {
  block?: string[];
  unblock?: string[];
  voidClicks?: boolean;
  /** The block was a mistake. */
  restoreClicks?: boolean;
  pastCap?: boolean;
}

type BlacklistCorrection = Pick<Selection, 'userIds' | 'block' | 'undoBlock' | 'pastCap'> & {
  kind: 'void' | 'restore';
  loggedDays: true;
};

/** The correction that carries out a request, if it needs one. The page previews this, and the server runs it. */
export function correctionOf(request: BlacklistRequest): BlacklistCorrection | null {
  const { block, unblock, voidClicks, restoreClicks, pastCap } = request;
  if (voidClicks) return { kind: 'void', userIds: block, block: true, loggedDays: true };
  return restoreClicks ? { kind: 'restore', userIds: unblock, undoBlock: true, pastCap, loggedDays: true } : null;
}

export interface BlockFilter {
  /** The start of a user id. */
  search?: string;
  adId?: string;
  ip?: string;
  reason?: string;
  /** When the block was made: a day or a time, as in ISO 8601. Both ends are included. */
  from?: string;
  to?: string;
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
