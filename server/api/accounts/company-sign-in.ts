import type { IncomingMessage, ServerResponse } from 'node:http';
import { getIronSession, type IronSession } from 'iron-session';
import { z } from 'zod';
import { pageAfterSignIn, SIGN_IN_PATH } from '@/lib/accounts';
import { COMPANY_PREFIX, COMPANY_SIGN_IN_PATH, type SignInFailure } from '@/lib/company-sign-in';
import { HOUR_MS } from '@/lib/days';
import type { Gate } from '@/server/access/gate';
import {
  describeFailure,
  failureOf,
  type Flow,
  IdentityProvider,
  type Person,
} from '@/server/access/identity-provider';
import { isSecure } from '@/server/access/origin';
import { digest, randomSecret } from '@/server/access/secrets';
import { AppError, StoreUnavailable } from '@/server/errors';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import { endSession, startSession } from '@/server/store/accounts/accounts';
import { admitPerson, type CompanyIdentity, turnAwayPerson } from '@/server/store/accounts/company-accounts';
import { getSecret } from '@/server/store/accounts/secrets';

const CALLBACK_PATH = `${COMPANY_SIGN_IN_PATH}/callback`;
const FLOW_SECONDS = 15 * 60;
/** The page's address travels in a cookie, which holds 4,096 bytes. */
const MAX_PAGE_LENGTH = 2000;
/** With the prefix and the digits, a name stays within its 64 characters. */
const MAX_NAME_LENGTH = 48;

type FlowCookie = IronSession<{ flow?: Flow; page?: string }>;

/** Such as `sso:ann~3fa9c1`. The digits tell two people of one name apart, even after one of them has gone. */
function identityOf({ issuer, subject, name }: Person): CompanyIdentity {
  const identityHash = digest(JSON.stringify([issuer, subject]));
  const plain = name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N}._@-]+/gu, '-');
  const short = plain.slice(0, MAX_NAME_LENGTH).replace(/\p{Surrogate}$/u, '');
  return { identityHash, name: `${COMPANY_PREFIX}${short}~${identityHash.slice(0, 6)}` };
}

const redirect = (address: string): Response => new Response(null, { status: 303, headers: { Location: address } });

function backToSignIn(failed: SignInFailure, page: string | undefined): Response {
  const url = page === undefined ? undefined : new URL(page);
  const next = url ? url.pathname + url.search : '/';
  return redirect(`${SIGN_IN_PATH}?${new URLSearchParams({ failed, ...(next !== '/' && { next }) })}`);
}

export function companySignInEndpoints(runtime: Runtime, gate: Gate, prepareAdmin: () => Promise<void>): Endpoint[] {
  const { store, settings, log } = runtime;
  const provider = new IdentityProvider(settings);
  const enabled = settings.OIDC_ISSUER !== undefined;

  function requireEnabled(): void {
    if (!enabled) throw new AppError('not_found', 'Company sign-in is off; OIDC_ISSUER turns it on.', 404);
  }

  /** Each flow has a cookie of its own, so that two tabs can sign in at once. Any instance can open it. */
  async function flowCookie(state: string, request: IncomingMessage, response: ServerResponse): Promise<FlowCookie> {
    await prepareAdmin();
    const options = {
      cookieName: `adpulse_flow_${digest(state).slice(0, 12)}`,
      password: (await store.read((db) => getSecret(db, 'cookie_key')))!,
      ttl: FLOW_SECONDS,
      // A strict cookie would not come back with a browser that the provider's site sends here.
      cookieOptions: {
        httpOnly: true,
        sameSite: 'lax',
        secure: isSecure(request.headers, settings),
        path: CALLBACK_PATH,
      },
    } as const;
    // iron-session throws on some damaged cookies, which count as none.
    return getIronSession(request, response, options).catch(() =>
      getIronSession({ headers: {} } as IncomingMessage, response, options),
    );
  }

  /** False for somebody whom no group maps. */
  async function signIn(person: Person, request: IncomingMessage, response: ServerResponse): Promise<boolean> {
    const identity = identityOf(person);
    const mapped = settings.OIDC_ROLES!.find(({ group }) => person.groups.includes(group));
    if (mapped) {
      const id = randomSecret();
      const replaced = await gate.cookie.read(request);
      await store.write(async (db) => {
        const account = await admitPerson(db, identity, { role: mapped.role, advertiser: mapped.advertiser });
        await startSession(db, account, digest(id), Date.now() + settings.SESSION_HOURS * HOUR_MS);
        if (replaced) await endSession(db, replaced);
      });
      await gate.cookie.write(request, response, id);
    } else {
      log.warn(
        { person: identity.name, groups: person.groups },
        'OIDC_ROLES maps none of the groups of somebody who signed in',
      );
      await store.write((db) => turnAwayPerson(db, identity));
    }
    await gate.recheck();
    return mapped !== undefined;
  }

  /** A browser is here with no page of ours open, so it is sent to one that says what went wrong. */
  function failed(error: unknown, page: string | undefined): Response {
    const failure = error instanceof StoreUnavailable ? 'store_down' : failureOf(error);
    log.warn({ failure, cause: describeFailure(error) }, 'A company sign-in failed');
    return backToSignIn(failure, page);
  }

  return [
    endpoint({
      method: 'GET',
      path: COMPANY_SIGN_IN_PATH,
      access: 'public',
      summary: "Whether people can sign in with the company's account",
      returns: z.object({ enabled: z.boolean() }),
      handle: async () => ({ enabled }),
    }),
    endpoint({
      method: 'GET',
      path: `${COMPANY_SIGN_IN_PATH}/start`,
      access: 'public',
      summary: 'Sends a browser to the OpenID Connect provider',
      query: z.object({ next: z.string().optional().describe('The page of this site to open afterwards.') }),
      async handle({ query, request, response }) {
        requireEnabled();
        const { headers } = request;
        const { origin } = new URL(
          settings.PUBLIC_URL ?? `${isSecure(headers, settings) ? 'https' : 'http'}://${headers.host}`,
        );
        const wanted = pageAfterSignIn(query.next ?? null, origin);
        const page = wanted.length > MAX_PAGE_LENGTH ? `${origin}/` : wanted;
        try {
          const { flow, address } = await provider.begin(origin + CALLBACK_PATH);
          await Object.assign(await flowCookie(flow.state, request, response), { flow, page }).save();
          return redirect(address);
        } catch (error) {
          return failed(error, page);
        }
      },
    }),
    endpoint({
      method: 'GET',
      path: CALLBACK_PATH,
      access: 'public',
      summary: 'Where the provider sends the browser back to. It gets a session cookie here',
      // Providers add parameters of their own.
      query: z.looseObject({ state: z.string().default(''), code: z.string().optional() }),
      async handle({ query, request, response }) {
        requireEnabled();
        let page: string | undefined;
        try {
          const cookie = await flowCookie(query.state, request, response);
          const { flow } = cookie;
          page = cookie.page;
          if (flow?.state !== query.state) return backToSignIn('expired', undefined);
          cookie.destroy();
          const person = await provider.finish(flow, new URL(request.url!, flow.returnAddress).search);
          return (await signIn(person, request, response)) ? redirect(page!) : backToSignIn('no_role', page);
        } catch (error) {
          return failed(error, page);
        }
      },
    }),
  ];
}
