import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import { unescape } from 'node:querystring';
import { getIronSession, type IronSession, unsealData } from 'iron-session';
import { LRUCache } from 'lru-cache';
import { VIEW_AS_COOKIE } from '@/lib/accounts';
import type { Runtime } from '@/server/runtime';
import { getSecret } from '@/server/store/accounts/secrets';
import { isSecure } from './origin';
import { digest } from './secrets';

const COOKIE_NAME = 'adpulse_session';
const [COOKIE, VIEW_AS] = [COOKIE_NAME, VIEW_AS_COOKIE].map((name) => new RegExp(`(?:^|; *)${name}=([^;]+)`)) as [
  RegExp,
  RegExp,
];

export function viewedAdvertiser({ cookie = '' }: IncomingHttpHeaders): string | null {
  const name = VIEW_AS.exec(cookie)?.[1];
  return name === undefined ? null : unescape(name);
}

interface Sealed {
  id?: string;
}

/** The cookie holds a session's id, sealed by iron-session with a key that all instances read from the database. */
export class SessionCookie {
  private key: string | null = null;
  /** Opening a seal derives two keys, which is too slow to repeat for every request. */
  private readonly opened = new LRUCache<string, Promise<Sealed>>({ max: 10_000 });

  constructor(private readonly runtime: Runtime) {}

  /** The hash of the session's id. Null with no cookie, or with one that this store did not seal. */
  async read(request: IncomingMessage): Promise<string | null> {
    const id = await this.readId(request);
    return id === null ? null : digest(id);
  }

  async readId(request: IncomingMessage): Promise<string | null> {
    const seal = COOKIE.exec(request.headers.cookie ?? '')?.[1];
    const password = seal && (await this.sealingKey());
    if (!seal || !password) return null;
    const opening = this.opened.get(seal) ?? unsealData<Sealed>(seal, { password }).catch((): Sealed => ({}));
    this.opened.set(seal, opening);
    return (await opening).id || null;
  }

  async write(request: IncomingMessage, response: ServerResponse, id: string): Promise<void> {
    const session = await this.emptySession(request, response);
    session.id = id;
    await session.save();
  }

  async clear(request: IncomingMessage, response: ServerResponse): Promise<void> {
    (await this.emptySession(request, response)).destroy();
  }

  private async emptySession({ headers }: IncomingMessage, response: ServerResponse): Promise<IronSession<Sealed>> {
    const { settings } = this.runtime;
    // Viewing as an advertiser ends with the sign-in.
    if (viewedAdvertiser(headers) !== null)
      response.appendHeader('Set-Cookie', `${VIEW_AS_COOKIE}=; Path=/; Max-Age=0`);
    // The request's own cookie is left out: iron-session throws on some damaged ones, which would bar signing in again.
    return getIronSession<Sealed>({ headers: {} } as IncomingMessage, response, {
      cookieName: COOKIE_NAME,
      password: (await this.sealingKey())!,
      ttl: settings.SESSION_HOURS * 3600,
      cookieOptions: { httpOnly: true, sameSite: 'lax', secure: isSecure(headers, settings) },
    });
  }

  private async sealingKey(): Promise<string | null> {
    return (this.key ??= await this.runtime.store.read((db) => getSecret(db, 'cookie_key')));
  }
}
