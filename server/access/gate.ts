import { EventEmitter } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { Caller, Role } from '@/lib/access';
import { TOKEN_ROLES } from '@/lib/accounts';
import { clientNetwork } from '@/server/addresses';
import { AppError, StoreUnavailable } from '@/server/errors';
import type { Runtime } from '@/server/runtime';
import { KnownCallers } from './known-callers';
import { bearerToken, checkHost, checkSameOrigin, isLocal } from './origin';
import { digest, isSameSecret, TOKEN_PREFIX } from './secrets';
import { SessionCookie } from './session-cookie';

interface Identity {
  name: string;
  role: Role;
}

/** Decides who is calling, for routes, pages and sockets alike. */
export class Gate {
  /** `change`: somebody signed out or lost a role, so open sockets must be identified again. */
  readonly events = new EventEmitter<{ change: [] }>();
  readonly cookie: SessionCookie;
  private readonly known: KnownCallers;

  constructor(private readonly runtime: Runtime) {
    this.cookie = new SessionCookie(runtime);
    this.known = new KnownCallers(runtime.store, () => this.events.emit('change'));
  }

  /** Throws an AppError for a request whose Host or Origin is not this server's. */
  checkOrigin({ headers }: IncomingMessage): void {
    checkHost(headers, this.runtime.settings);
    checkSameOrigin(headers, this.runtime.settings);
  }

  /** Cheap enough to call for each of 2,000 sockets. Throws for a wrong token; a stale cookie is just nobody. */
  async identify(request: IncomingMessage): Promise<Caller> {
    const token = bearerToken(request.headers);
    const identity = await (token === null ? this.bySession(request) : this.byToken(token)).catch(hideStoreAddress);
    return this.callerFor(request, identity);
  }

  /** Signing in never takes away what anybody may do. */
  callerFor({ headers }: IncomingMessage, identity: Identity | undefined): Caller {
    const { settings } = this.runtime;
    const local = isLocal(headers, settings);
    const open: Record<Role, boolean> = {
      viewer: local || settings.PUBLIC_DASHBOARDS,
      ingest: local && settings.INGEST_TOKEN === undefined,
      admin: false,
    };
    const roles = TOKEN_ROLES.filter((role) => open[role] || identity?.role === role || identity?.role === 'admin');
    return { name: identity?.name ?? null, roles };
  }

  /** Where the request came from, past any trusted proxies. */
  addressOf({ socket, headers }: IncomingMessage): string {
    const forwardedFor = String(headers['x-forwarded-for'] ?? '');
    return clientNetwork(socket.remoteAddress ?? '', forwardedFor, this.runtime.settings.TRUSTED_PROXIES);
  }

  /** Requests with the same answer share one client's turns at the click log. */
  clientOf(request: IncomingMessage, { name }: Caller): string {
    return name === null ? `address ${this.addressOf(request)}` : `name ${name}`;
  }

  /** Takes in the sign-outs, revocations and role changes that are committed, whoever made them. */
  recheck(): Promise<void> {
    return this.known.recheck();
  }

  private async bySession(request: IncomingMessage): Promise<Identity | undefined> {
    const hash = await this.cookie.read(request);
    return hash === null ? undefined : this.known.find({ kind: 'session', hash });
  }

  private async byToken(token: string): Promise<Identity> {
    const { ADMIN_TOKEN, INGEST_TOKEN } = this.runtime.settings;
    if (isSameSecret(token, ADMIN_TOKEN)) return { name: 'ADMIN_TOKEN', role: 'admin' };
    if (isSameSecret(token, INGEST_TOKEN)) return { name: 'INGEST_TOKEN', role: 'ingest' };
    const holder = token.startsWith(TOKEN_PREFIX) && (await this.known.find({ kind: 'token', hash: digest(token) }));
    if (!holder) throw new AppError('wrong_token', 'The bearer token is wrong or has been revoked.', 401);
    return { name: `token:${holder.name}`, role: holder.role };
  }
}

/** The store's own message says where the database is, which is not for a caller who is still unknown. */
export function hideStoreAddress(error: unknown): never {
  if (!(error instanceof AppError) || error.status !== 503) throw error;
  throw new StoreUnavailable('The database is not available, so accounts cannot be checked; try again soon.', error);
}
