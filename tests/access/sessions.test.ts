import { describe, expect, test, vi } from 'vitest';
import { StoreUnavailable } from '@/server/errors';
import { ENGINES, openServer, testEnv } from '@/tests/support/runtime';
import { ADMIN_PASSWORD } from '@/tests/support/store';
import { adminOf, bearer, client, expose, heard, newAccount, PASSWORD, signIn, subscribe } from './client';

const SESSION = '/api/v1/session';

describe.each(ENGINES)('on %s', (engine) => {
  test('a sign-in, a sign-out, a lost role and a revoked token all reach another instance and its sockets', async () => {
    const env = testEnv(engine);
    const [first, second] = [await openServer(env), await openServer(env)];
    const admin = adminOf(first);
    const [leaver, demoted] = [await newAccount(first, 'leaver', 'admin'), await newAccount(first, 'demoted', 'admin')];
    const { token } = await admin.ok('POST', '/api/v1/tokens', { name: 'script', role: 'admin' });

    const elsewhere = [
      client(second.url, leaver.headers),
      client(second.url, demoted.headers),
      bearer(second.url, token),
    ];
    const sockets = elsewhere.map((caller) => caller.connect());
    for (const socket of sockets) expect(await subscribe(socket, 1, 'blacklist')).toHaveProperty('data.rows', []);
    const endings = Promise.all(sockets.map((socket) => heard(socket, 'problem')));

    await leaver.ok('DELETE', SESSION);
    await admin.ok('PATCH', '/api/v1/accounts/demoted', { role: 'viewer' });
    await admin.ok('DELETE', '/api/v1/tokens/script');
    const statusesOf = (callers) =>
      Promise.all(callers.map(async (caller) => (await caller.send('GET', '/api/v1/blacklist')).status));
    expect(await statusesOf([leaver, demoted, bearer(first.url, token)])).toEqual([401, 403, 401]);
    expect((await endings).map(({ code }) => code)).toEqual(['not_signed_in', 'forbidden', 'wrong_token']);
    expect(await statusesOf(elsewhere)).toEqual([401, 403, 401]);
  });
});

test('a session ends when its time is up', async () => {
  const server = await openServer();
  const ann = await newAccount(server, 'ann', 'admin');
  expect(await ann.get(SESSION)).toMatchObject({ name: 'ann', roles: ['viewer', 'ingest', 'admin'] });
  await server.runtime.store.write((db) => db.models.signIn.updateMany({ data: { expiresAt: Date.now() } }));
  await expect.poll(async () => (await ann.get(SESSION)).name).toBeNull();
});

test('a wrong password and an unknown name get the same answer', async () => {
  const nobody = client((await openServer()).url);
  const wrong = await nobody.send('POST', SESSION, { name: 'admin', password: 'not the password' });
  const unknown = await nobody.send('POST', SESSION, { name: 'nobody', password: ADMIN_PASSWORD });
  expect([wrong.status, wrong.headers['set-cookie']]).toEqual([401, undefined]);
  expect(unknown.body).toEqual(wrong.body);
});

test('a damaged cookie is nobody, and does not bar signing in', async () => {
  const { url } = await openServer();
  const { Cookie } = (await signIn(url, ' Admin ', ADMIN_PASSWORD)).headers;
  for (const damaged of ['adpulse_session=x', 'adpulse_session=a*b*c*d*e*f*g*h', Cookie.replace(/.(?=.{9}$)/, '!')]) {
    const caller = client(url, { Cookie: damaged });
    expect((await caller.get(SESSION)).name).toBeNull();
    expect((await caller.ok('POST', SESSION, { name: 'admin', password: ADMIN_PASSWORD })).name).toBe('admin');
  }
});

test("a wrong bearer token is refused, and a proxy's Basic header is not taken for one", async () => {
  const { url } = await openServer();
  for (const token of ['wrong', 'adp_wrong', '']) {
    expect((await bearer(url, token).send('GET', '/api/v1/status')).status).toBe(401);
  }
  expect((await client(url, { Authorization: 'Basic YTpi' }).get(SESSION)).name).toBeNull();
});

test('five wrong passwords, even at once, close the account to that address alone', async () => {
  const { url } = await openServer(testEnv('sqlite', { TRUSTED_PROXIES: '127.0.0.1' }));
  const attempt = (from, password) =>
    client(url, { 'X-Forwarded-For': from }).send('POST', SESSION, { name: 'admin', password });
  const guesses = await Promise.all(Array.from({ length: 8 }, () => attempt('198.51.100.1', 'guess')));
  expect(guesses.map(({ status }) => status).sort()).toEqual([401, 401, 401, 401, 401, 429, 429, 429]);
  const refused = await attempt('203.0.113.5, 198.51.100.1', ADMIN_PASSWORD);
  expect(refused.status).toBe(429);
  expect(Number(refused.headers['retry-after'])).toBeGreaterThan(60);
  for (let times = 0; times < 6; times++) expect((await attempt('198.51.100.2', ADMIN_PASSWORD)).status).toBe(200);
});

test('changing your own password needs the current one, and signs your other browsers out', async () => {
  const server = await openServer();
  const here = await newAccount(server, 'ann', 'viewer');
  const there = await signIn(server.url, 'ann');
  const password = '一个足够长的新密码给测试用';
  expect((await here.send('PUT', `${SESSION}/password`, { current: 'wrong', password })).status).toBe(401);
  await here.ok('PUT', `${SESSION}/password`, { current: PASSWORD, password });
  expect([(await here.get(SESSION)).name, (await there.get(SESSION)).name]).toEqual(['ann', null]);
  await signIn(server.url, 'ann', password);
});

test('with the database down, the tokens in the settings and those already signed in are still known', async () => {
  const server = await openServer(testEnv('sqlite', { INGEST_TOKEN: 'an-ingest-token-for-tests' }));
  const seen = await newAccount(server, 'seen', 'viewer');
  const unseen = await signIn(server.url, 'seen');
  await seen.get(SESSION);
  expose(server);
  vi.spyOn(server.runtime.store, 'read').mockRejectedValue(
    new StoreUnavailable('The database at db.internal is down.'),
  );

  const callers = [client(server.url), bearer(server.url, 'an-ingest-token-for-tests'), adminOf(server), seen];
  expect(await Promise.all(callers.map(async (caller) => (await caller.get(SESSION)).roles))).toEqual([
    [],
    ['ingest'],
    ['viewer', 'ingest', 'admin'],
    ['viewer'],
  ]);
  const { status, body } = await unseen.send('GET', SESSION);
  expect(status).toBe(503);
  expect(body.detail).not.toContain('db.internal');
});
