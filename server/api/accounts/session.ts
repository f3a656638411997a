import type { IncomingMessage, ServerResponse } from 'node:http';
import { z } from 'zod';
import { type Caller, PERMISSIONS, ROLES } from '@/lib/access';
import { ACCOUNT_ROLES, DEMO_SIGN_IN_PATH } from '@/lib/accounts';
import { HOUR_MS } from '@/lib/days';
import { newPassword, typedName } from '@/server/access/account-fields';
import { Attempts } from '@/server/access/attempts';
import { type Gate, hideStoreAddress } from '@/server/access/gate';
import { digest, hashPassword, randomSecret, verifyPassword } from '@/server/access/secrets';
import { AppError } from '@/server/errors';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { problemResponse } from '@/server/http/problem';
import type { Runtime } from '@/server/runtime';
import {
  type Account,
  changePassword,
  endSession,
  findAccount,
  restoreAccount,
  renewSession,
  startSession,
} from '@/server/store/accounts/accounts';

const path = '/api/v1/session';
const callerSchema = z.object({
  name: z.string().nullable(),
  roles: z.array(z.enum(ROLES)),
  permissions: z.array(z.enum(PERMISSIONS)),
  advertiser: z.string().nullable().describe('The one advertiser whose data the caller may see.'),
  isViewingAs: z.literal(true).optional().describe('The caller is an admin who sent the cookie adpulse_view_as.'),
});
const typedPassword = z.string().max(4096);

const wrongPassword = (): AppError => new AppError('wrong_password', 'The name or the password is wrong.', 401);

export function sessionEndpoints(runtime: Runtime, gate: Gate, prepareAdmin: () => Promise<void>): Endpoint[] {
  const { store, settings, log } = runtime;
  const attempts = new Attempts(store);

  /** The account, or the answer for a caller who has guessed too often. */
  async function checkPassword(request: IncomingMessage, name: string, password: string): Promise<Account | Response> {
    const account = await prepareAdmin()
      .then(() => store.read((db) => findAccount(db, name)))
      .catch(hideStoreAddress);
    const address = gate.addressOf(request);
    const wait = await attempts.begin(address, name).catch(hideStoreAddress);
    if (wait > 0) {
      const message = `There were too many wrong passwords; try again in ${Math.ceil(wait / 60)} min.`;
      const refusal = problemResponse(new AppError('too_many_attempts', message, 429), runtime);
      refusal.headers.set('Retry-After', String(wait));
      return refusal;
    }
    if (!(await verifyPassword(password, account?.passwordHash ?? null)) || !account) {
      // An unknown name is not logged: it may be a password typed into the wrong field.
      log.warn({ account: account?.name, address }, 'A password was refused');
      throw wrongPassword();
    }
    await attempts.refund(address, name).catch(hideStoreAddress);
    return account;
  }

  async function signIn(account: Account, request: IncomingMessage, response: ServerResponse): Promise<Caller> {
    const id = randomSecret();
    const replaced = await gate.cookie.read(request);
    await store.write(async (db) => {
      const expiresAt = Date.now() + settings.SESSION_HOURS * HOUR_MS;
      if (!(await startSession(db, account, digest(id), expiresAt))) throw wrongPassword();
      if (replaced) await endSession(db, replaced);
    });
    await gate.cookie.write(request, response, id);
    await gate.recheck();
    // The answer replaces the request's cookies.
    return gate.callerFor({ headers: { ...request.headers, cookie: undefined } }, account);
  }

  return [
    endpoint({
      method: 'GET',
      path,
      access: 'public',
      summary: 'Who is calling, and what they may do',
      returns: callerSchema,
      handle: async ({ caller }) => caller,
    }),
    endpoint({
      method: 'POST',
      path,
      access: 'public',
      summary: 'Sign in, and get a session cookie',
      body: z.object({ name: typedName, password: typedPassword }),
      returns: callerSchema,
      async handle({ body, request, response }) {
        const account = await checkPassword(request, body.name, body.password);
        if (account instanceof Response) return account;
        return signIn(account, request, response);
      },
    }),
    endpoint({
      method: 'GET',
      path: DEMO_SIGN_IN_PATH,
      access: 'public',
      summary: 'The roles that the demo offers without a password. None outside the demo, or off loopback',
      returns: z.object({ roles: z.array(z.enum(ACCOUNT_ROLES)) }),
      handle: async ({ request }) => ({ roles: gate.demoLoginsFor(request).map(({ role }) => role) }),
    }),
    endpoint({
      method: 'POST',
      path: DEMO_SIGN_IN_PATH,
      access: 'public',
      summary: 'Sign in to the demo in one of those roles',
      body: z.object({ role: z.enum(ACCOUNT_ROLES) }),
      returns: callerSchema,
      async handle({ body, request, response }) {
        const login = gate.demoLoginsFor(request).find(({ role }) => role === body.role);
        if (!login) throw new AppError('not_found', 'Only the demo on loopback has a sign-in without a password.', 404);
        await prepareAdmin();
        const passwordHash = await hashPassword(randomSecret());
        const account = await store.write((db) => restoreAccount(db, { ...login, passwordHash }, { actor: 'demo' }));
        return signIn(account, request, response);
      },
    }),
    endpoint({
      method: 'POST',
      path: `${path}/renew`,
      access: 'public',
      summary: 'Start the time of a session again, for a wall screen. Only for a viewer who has a password',
      returns: z.object({ renewed: z.boolean() }),
      async handle({ caller, request, response }) {
        const isSignedIn = caller.name !== null && (await gate.cookie.read(request)) !== null;
        const account = isSignedIn && (await store.read((db) => findAccount(db, caller.name!)));
        // Other roles can change things, and a company account must meet its provider again.
        if (!account || account.role !== 'viewer' || !account.passwordHash) return { renewed: false };
        const id = (await gate.cookie.readId(request))!;
        const expiresAt = Date.now() + settings.SESSION_HOURS * HOUR_MS;
        if (!(await store.write((db) => renewSession(db, digest(id), account.name, expiresAt))))
          return { renewed: false };
        await gate.cookie.write(request, response, id);
        return { renewed: true };
      },
    }),
    endpoint({
      method: 'DELETE',
      path,
      access: 'public',
      summary: 'Sign out',
      async handle({ request, response }) {
        const session = await gate.cookie.read(request);
        if (!session) return;
        await store.write((db) => endSession(db, session));
        await gate.cookie.clear(request, response);
        await gate.recheck();
      },
    }),
    endpoint({
      method: 'PUT',
      path: `${path}/password`,
      access: 'reports',
      forAdvertisers: true,
      summary: 'Change your own password, and sign out everywhere else',
      body: z.object({ current: typedPassword, password: newPassword }),
      async handle({ body, caller, request }) {
        const session = await gate.cookie.read(request);
        if (!session || caller.name === null) {
          throw new AppError('no_account', 'Only somebody who has signed in has a password to change.');
        }
        const account = await checkPassword(request, caller.name, body.current);
        if (account instanceof Response) return account;
        const hash = await hashPassword(body.password);
        await store.write((db) => changePassword(db, account.name, hash, { actor: account.name }, session));
        return gate.recheck();
      },
    }),
  ];
}
