import { ROLES } from './access';

export const ACCOUNT_ROLES = ['viewer', 'analyst', 'finance', 'advertiser', 'admin'] as const;
export const TOKEN_ROLES = ROLES;
export type AccountRole = (typeof ACCOUNT_ROLES)[number];

export const MIN_PASSWORD_LENGTH = 10;
export const MAX_PASSWORD_LENGTH = 256;

/** Holds an advertiser's name. An admin who sends it is treated as that advertiser, and anybody else as usual. */
export const VIEW_AS_COOKIE = 'adpulse_view_as';

export const DEMO_SIGN_IN_PATH = '/api/v1/session/demo';

export const SIGN_IN_PATH = '/sign-in';

export function signInLink(next: string): string {
  return next === '/' ? SIGN_IN_PATH : `${SIGN_IN_PATH}?${new URLSearchParams({ next })}`;
}

/** Where to go after signing in. Anybody can write the link, so only a page of this site is followed. */
export function pageAfterSignIn(next: string | null, origin: string): string {
  try {
    const url = new URL(next ?? '/', origin);
    if (url.origin === origin && url.protocol.startsWith('http') && url.pathname !== SIGN_IN_PATH) return url.href;
  } catch {
    // Not an address at all.
  }
  return `${origin}/`;
}
