import type { Caller } from '@/lib/access';
import { pageAfterSignIn } from '@/lib/accounts';
import type { Problem } from './request';
import { useApi } from './use-api';

export const SESSION_PATH = '/api/v1/session';

export interface Session {
  /** Undefined until the server has answered. */
  caller: Caller | undefined;
  isAdmin: boolean;
  error: Problem | undefined;
}

export function useSession(): Session {
  const { data, error } = useApi<Caller>(SESSION_PATH, undefined, { dedupingInterval: 2000 });
  return { caller: data, isAdmin: data?.roles.includes('admin') ?? false, error };
}

/**
 * Call after signing in or out. A full load gives the socket the new cookie and leaves nothing of the last account in
 * memory. Only a path on this site is followed.
 */
export function restartSession(next?: string): void {
  location.assign(pageAfterSignIn(next ?? null, location.origin));
}
