// Who clicked. The cap and the blacklist act on the answer, so a visitor must be able neither to name somebody else nor
// to be somebody new at will.
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { IP_USER_PREFIX } from '@/lib/click';
import { checkId } from '@/server/input/clicks/values';
import type { Settings } from '@/server/settings';
import { DailyQuota } from './daily-quota';

const COOKIE_NAME = 'adpulse_visitor';
const COOKIE = new RegExp(`(?:^|; *)${COOKIE_NAME}=([\\da-f]{24})\\.([\\da-f]{64})(?:;|$)`);
const COOKIE_SECONDS = 365 * 86_400;
const COOKIE_USER_PREFIX = 'cookie:';
/** Without a limit, a client could fetch a new cookie whenever it had used up the allowance of the last. */
const COOKIES_PER_ADDRESS = 100;

export interface Visit {
  adId: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  /** The visitor's address, or for IPv6 the first address of its /64. */
  network: string;
}

export interface Visitor {
  user: string;
  /** The value of a Set-Cookie header. */
  newCookie?: string;
}

function sign(key: string, text: string): string {
  return createHmac('sha256', key).update(text).digest('hex');
}

function isSigned(key: string, text: string, signature: string): boolean {
  return /^[\da-f]{64}$/.test(signature) && timingSafeEqual(Buffer.from(sign(key, text)), Buffer.from(signature));
}

export class Visitors {
  private readonly newCookies = new DailyQuota(COOKIES_PER_ADDRESS);

  /** `onIgnored` is given the reason when a link names a user who is not believed. */
  constructor(
    private readonly settings: Settings,
    private readonly onIgnored: (reason: string) => void,
  ) {}

  identify(visit: Visit, cookieKey: string | null): Visitor {
    const signed = this.signedUser(visit);
    if (signed !== undefined) return { user: signed };
    const byAddress = IP_USER_PREFIX + visit.network;
    if (!this.settings.LINK_COOKIE || cookieKey === null) return { user: byAddress };
    const [, id, signature] = COOKIE.exec(visit.headers.cookie ?? '') ?? [];
    if (id && isSigned(cookieKey, id, signature!)) return { user: COOKIE_USER_PREFIX + id };
    // A cookie names a user only once it has come back. So a client that drops cookies stays one user, its address.
    if (!this.newCookies.take(visit.network)) return { user: byAddress };
    return { user: byAddress, newCookie: this.makeCookie(cookieKey, visit.headers) };
  }

  private signedUser({ adId, query }: Visit): string | undefined {
    const user = query.get('user');
    if (!user) return undefined;
    const { LINK_SECRET } = this.settings;
    const expires = query.get('expires') ?? '';
    let reason: string | undefined;
    if (!LINK_SECRET) reason = 'LINK_SECRET is not set';
    else if (checkId('user id', user)) reason = 'it is not a valid id';
    else if (!isSigned(LINK_SECRET, `${adId}\n${user}\n${expires}`, query.get('sig')?.toLowerCase() ?? ''))
      reason = 'its "sig" is missing or wrong';
    else if (expires !== '' && !(Number(expires) * 1000 > Date.now())) reason = 'its "expires" has passed';
    if (reason === undefined) return user;
    this.onIgnored(reason);
    return undefined;
  }

  private makeCookie(key: string, headers: IncomingHttpHeaders): string {
    const id = randomBytes(12).toString('hex');
    const { LINK_URL, PUBLIC_URL } = this.settings;
    const isSecure = String(headers['x-forwarded-proto'] ?? LINK_URL ?? PUBLIC_URL).startsWith('https');
    const attributes = `Path=/c; Max-Age=${COOKIE_SECONDS}; HttpOnly; SameSite=Lax${isSecure ? '; Secure' : ''}`;
    return `${COOKIE_NAME}=${id}.${sign(key, id)}; ${attributes}`;
  }
}
