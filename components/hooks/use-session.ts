import { type Caller, guardOfPage, mayAccess, mayUse, type Permission } from '@/lib/access';
import { pageAfterSignIn } from '@/lib/accounts';
import type { Problem } from './request';
import { useApi } from './use-api';

export const SESSION_PATH = '/api/v1/session';
/** Tells this site's other tabs that the account has changed. */
export const SESSION_CHANNEL = 'adpulse-session';

export interface Session {
  /** Undefined until the server has answered. */
  caller: Caller | undefined;
  /** Both are false until the server has answered. */
  may(permission: Permission): boolean;
  mayOpen(path: string): boolean;
  error: Problem | undefined;
}

export function useSession(): Session {
  const { data, error } = useApi<Caller>(SESSION_PATH, undefined, { dedupingInterval: 2000 });
  return {
    caller: data,
    may: (permission) => data !== undefined && mayAccess(data, permission),
    mayOpen: (path) => data !== undefined && mayUse(data, guardOfPage(path)),
    error,
  };
}

/**
 * Call after signing in or out. A full load gives the socket the new cookie and leaves nothing of the last account in
 * memory. Only a path on this site is followed.
 */
export function restartSession(next?: string): void {
  // The time at which this tab was opened tells it from the others.
  new BroadcastChannel(SESSION_CHANNEL).postMessage(performance.timeOrigin);
  location.assign(pageAfterSignIn(next ?? null, location.origin));
}
