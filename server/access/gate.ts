import { EventEmitter } from 'node:events';
import type { IncomingMessage } from 'node:http';
import {
  type Caller,
  type Grant,
  type Guarded,
  PERMISSIONS,
  type Role,
  ROLE_PERMISSIONS,
  ROLES,
  rolesThatMayUse,
} from '@/lib/access';
import { clientNetwork } from '@/server/addresses';
import { clientOfAdvertiser } from '@/server/click-log/turns';
import { AppError, StoreUnavailable } from '@/server/errors';
import type { Runtime } from '@/server/runtime';
import type { AccountGrant } from '@/server/store/accounts/accounts';
import { KnownCallers } from './known-callers';
import { bearerToken, checkHost, checkSameOrigin, isLocal } from './origin';
import { digest, isSameSecret, TOKEN_PREFIX } from './secrets';
import { SessionCookie, viewedAdvertiser } from './session-cookie';

interface Identity extends Grant {
  name: string;
}

/** An account that the demo opens without a password. */
export type DemoLogin = AccountGrant & { name: string };

/** Decides who is calling, for routes, pages and sockets alike. */
export class Gate {
  /** `change`: somebody signed out or lost a role, so open sockets must be identified again. */
  readonly events = new EventEmitter<{ change: [] }>();
  readonly cookie: SessionCookie;
  private readonly known: KnownCallers;

  constructor(
    private readonly runtime: Runtime,
    private readonly demoLogins: DemoLogin[] = [],
  ) {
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

  /** Signing in takes away nothing that anybody may do, except from an advertiser, who is kept to its own data. */
  callerFor({ headers }: Pick<IncomingMessage, 'headers'>, identity: Identity | undefined): Caller {
    const { settings } = this.runtime;
    const local = isLocal(headers, settings);
    // No ad has the empty advertiser, so a login that has lost its advertiser sees nothing.
    if (identity?.role === 'advertiser') return advertiserCaller(identity.name, identity.advertiser ?? '');
    const viewed = identity?.role === 'admin' ? viewedAdvertiser(headers) : null;
    if (viewed) return { ...advertiserCaller(identity!.name, viewed), isViewingAs: true };
    const held: Role[] = identity ? [identity.role] : [];
    if (local || settings.PUBLIC_DASHBOARDS) held.push('viewer');
    if (local && settings.INGEST_TOKEN === undefined) held.push('ingest');
    const permissions = PERMISSIONS.filter((each) => held.some((role) => ROLE_PERMISSIONS[role].includes(each)));
    if (permissions.includes('reports')) held.push('viewer');
    if (permissions.includes('ingest')) held.push('ingest');
    const roles = ROLES.filter((role) => held.includes(role));
    return { name: identity?.name ?? null, roles, permissions, advertiser: null };
  }

  /** None unless this is the demo and only this machine can be calling. */
  demoLoginsFor({ headers }: IncomingMessage): DemoLogin[] {
    return isLocal(headers, this.runtime.settings) ? this.demoLogins : [];
  }

  /** Where the request came from, past any trusted proxies. */
  addressOf({ socket, headers }: IncomingMessage): string {
    const forwardedFor = String(headers['x-forwarded-for'] ?? '');
    return clientNetwork(socket.remoteAddress ?? '', forwardedFor, this.runtime.settings.TRUSTED_PROXIES);
  }

  /** Requests with the same answer share one client's turns at the click log. */
  clientOf(request: IncomingMessage, { name, advertiser }: Caller): string {
    if (advertiser !== null) return clientOfAdvertiser(advertiser);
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
    if (isSameSecret(token, ADMIN_TOKEN)) return { name: 'ADMIN_TOKEN', role: 'admin', advertiser: null };
    if (isSameSecret(token, INGEST_TOKEN)) return { name: 'INGEST_TOKEN', role: 'ingest', advertiser: null };
    const holder = token.startsWith(TOKEN_PREFIX) && (await this.known.find({ kind: 'token', hash: digest(token) }));
    if (!holder) throw new AppError('wrong_token', 'The bearer token is wrong or has been revoked.', 401);
    return { name: `token:${holder.name}`, role: holder.role, advertiser: holder.advertiser };
  }
}

function advertiserCaller(name: string, advertiser: string): Caller {
  return { name, roles: ['advertiser'], permissions: [...ROLE_PERMISSIONS.advertiser], advertiser };
}

/** For a caller who has signed in. */
export function forbidden(guarded: Guarded): AppError {
  const roles = new Intl.ListFormat('en-GB', { type: 'disjunction' }).format(rolesThatMayUse(guarded));
  return new AppError('forbidden', `This needs the ${roles} role.`, 403);
}

/** The store's own message says where the database is, which is not for a caller who is still unknown. */
export function hideStoreAddress(error: unknown): never {
  if (!(error instanceof AppError) || error.status !== 503) throw error;
  throw new StoreUnavailable('The database is not available, so accounts cannot be checked; try again soon.', error);
}
