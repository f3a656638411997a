import { describe, expect, onTestFinished, test } from 'vitest';
import { DEMO_LOGINS } from '@/server/demo/demo';
import { startServer } from '@/server/server';
import { runCli } from '@/tests/support/process';
import { click, count, MAIN_ENGINES, openRuntime, openServer, testEnv } from '@/tests/support/runtime';
import { ADMIN_PASSWORD } from '@/tests/support/store';
import { adminOf, client, expose, heard, newAccount, newToken, PASSWORD, signIn, subscribe } from './client';

const SESSION = '/api/v1/session';

/** Acme's ad has 2 clicks today, and Rival's has 3. */
async function openMarket(env = testEnv()) {
  const server = await openServer(env);
  const admin = adminOf(server);
  await admin.ok('PUT', '/api/v1/ads/tea', { advertiser: 'Acme' });
  await admin.ok('PUT', '/api/v1/ads/bike', { advertiser: '对手 Rival' });
  await count(
    server.runtime,
    ['tea', 'tea', 'bike', 'bike', 'bike'].map((ad) => click({ ad })),
  );
  return { server, admin };
}

const adsOf = async (caller) => (await caller.get('/api/v1/breakdown?by=ad')).rows.map(({ adId }) => adId);

test.each([
  { where: 'on loopback' },
  { where: 'with PUBLIC_DASHBOARDS', env: { PUBLIC_DASHBOARDS: 'true' }, exposed: true },
])('$where, an advertiser is kept to its own data, and shares no view with others', async ({ env, exposed }) => {
  const { server } = await openMarket(testEnv('sqlite', env));
  const callers = [
    client(server.url),
    await newAccount(server, 'ann', 'advertiser', 'Acme'),
    await newToken(server, 'advertiser', '对手 Rival'),
  ];
  if (exposed) expose(server);
  expect(await Promise.all(callers.map(adsOf))).toEqual([['bike', 'tea'], ['tea'], ['bike']]);

  const sockets = callers.map((caller) => caller.connect());
  const counted = [];
  for (const socket of sockets) counted.push((await subscribe(socket, 1, 'top')).data.provinces[0].counted);
  expect(counted).toEqual([5, 2, 3]);
  const deltas = Promise.all(sockets.map((socket) => heard(socket, 'delta')));
  await count(server.runtime, [click({ ad: 'tea' }), click({ ad: 'bike', province: 'Hubei', city: 'Wuhan' })]);
  expect((await deltas).map((delta) => JSON.stringify(delta).includes('Hubei'))).toEqual([true, false, true]);
});

describe.each(MAIN_ENGINES)('on %s', (engine) => {
  test("a change of an account's advertiser ends its subscriptions, and holds from the next request", async () => {
    const { server, admin } = await openMarket(testEnv(engine));
    const ann = await newAccount(server, 'ann', 'advertiser', 'Acme');
    const socket = ann.connect();
    await subscribe(socket, 1, 'overview');
    const told = Promise.all([heard(socket, 'problem'), heard(socket, 'session')]);
    await admin.ok('PATCH', '/api/v1/accounts/ann', { role: 'advertiser', advertiser: '对手 Rival' });
    expect((await told)[0]).toMatchObject({ id: 1, code: 'forbidden', retrying: false });
    expect(await adsOf(ann)).toEqual(['bike']);

    await admin.ok('PATCH', '/api/v1/accounts/ann', { role: 'finance' });
    expect(await ann.get(SESSION)).toMatchObject({ roles: ['viewer', 'finance', 'ingest'], advertiser: null });
    expect((await admin.get('/api/v1/audit?subject=ann')).rows.map(({ details }) => details)).toEqual([
      { from: 'advertiser', role: 'finance' },
      { from: 'advertiser', role: 'advertiser', advertiser: '对手 Rival' },
      { role: 'advertiser', advertiser: 'Acme' },
    ]);
  });
});

test("on loopback, a removed advertiser's open view ends and does not become everybody's", async () => {
  const { server, admin } = await openMarket();
  const socket = (await newAccount(server, 'ann', 'advertiser', 'Acme')).connect();
  await subscribe(socket, 1, 'overview');
  const next = Promise.race([heard(socket, 'problem'), heard(socket, 'snapshot')]);
  await admin.ok('DELETE', '/api/v1/accounts/ann');
  expect(await next).toMatchObject({ code: 'not_signed_in', retrying: false });
});

test('the role advertiser and the name of one go together', async () => {
  const server = await openServer();
  await newAccount(server, 'ann', 'viewer');
  const requests = [
    ['POST', 'tokens', { name: 'a', role: 'advertiser' }],
    ['POST', 'tokens', { name: 'a', role: 'advertiser', advertiser: ' ' }],
    ['POST', 'tokens', { name: 'a', role: 'viewer', advertiser: 'Acme' }],
    ['POST', 'accounts', { name: 'a', role: 'advertiser', password: PASSWORD }],
    ['PATCH', 'accounts/ann', { role: 'advertiser' }],
    ['PATCH', 'accounts/ann', { advertiser: 'Acme', password: PASSWORD }],
  ];
  for (const [method, path, body] of requests) {
    const answer = await adminOf(server).send(method, `/api/v1/${path}`, body);
    expect(answer.body, JSON.stringify(body)).toMatchObject({
      status: 400,
      detail: expect.stringContaining('advertiser'),
    });
  }
});

test("the command adds an advertiser's account, and warns of a name that no ad has", async () => {
  const env = testEnv();
  const add = (...flags) => runCli(['accounts', 'add', 'ann', ...flags], env);
  expect(await add('--advertiser', 'Acme')).toMatchObject({ code: 1, stderr: expect.stringContaining('together') });
  expect((await add('--role', 'advertiser', '--advertiser', 'Acme')).stderr).toContain(
    'No ad has the advertiser "Acme"',
  );
  expect((await runCli(['accounts', 'list'], env)).stdout).toBe('ann\tadvertiser\tAcme\n');
});

test('only an admin can view as an advertiser, can then change nothing, and stops at the next sign-in', async () => {
  const { server, admin } = await openMarket();
  const viewing = (caller) => {
    const cookies = [caller.headers.Cookie ?? [], `adpulse_view_as=${encodeURIComponent('对手 Rival')}`];
    return client(server.url, { ...caller.headers, Cookie: cookies.flat().join('; ') });
  };
  const signedIn = viewing(await signIn(server.url, 'admin', ADMIN_PASSWORD));
  expect(await signedIn.get(SESSION)).toMatchObject({ name: 'admin', advertiser: '对手 Rival', isViewingAs: true });
  expect(await adsOf(signedIn)).toEqual(['bike']);
  expect((await viewing(admin).send('PUT', '/api/v1/blacklist/u1')).status).toBe(403);
  expect(await adsOf(viewing(await newAccount(server, 'ann', 'advertiser', 'Acme')))).toEqual(['tea']);
  expect((await viewing(client(server.url)).get(SESSION)).permissions).not.toContain('money');

  const { headers, body } = await signedIn.send('POST', SESSION, { name: 'admin', password: ADMIN_PASSWORD });
  expect(body.advertiser).toBeNull();
  expect(headers['set-cookie']).toContain('adpulse_view_as=; Path=/; Max-Age=0');
});

test("an ad server reads the blacklist's ids and nothing else of it", async () => {
  const server = await openServer();
  await count(server.runtime, Array(101).fill(click({ user: 'bot', ip: '203.0.113.77' })));
  const adServer = await newToken(server, 'ad-server');
  expect(await adServer.get('/api/v1/blacklist?search=b')).toEqual({ rows: [{ userId: 'bot' }], next: null });
  expect((await adServer.get('/api/v1/blacklist?format=csv')).trim().split(/\s+/)).toEqual(['userId', 'bot']);
  expect((await adServer.send('GET', '/api/v1/blacklist?ip=203.0.113.0/24')).status).toBe(403);
  const analyst = await newToken(server, 'analyst');
  expect((await analyst.get('/api/v1/blacklist')).rows).toMatchObject([{ ip: '203.0.113.77' }]);
});

test("an analyst's audit log has the fraud desk's entries, and none about accounts or tokens", async () => {
  const analyst = await newToken(await openServer(), 'analyst');
  await analyst.ok('PUT', '/api/v1/blacklist/bot');
  expect((await analyst.get('/api/v1/audit')).rows).toMatchObject([{ action: 'block', actor: 'token:analyst' }]);
  expect((await analyst.send('GET', '/api/v1/audit?action=token_create')).status).toBe(403);
});

test('there is a sign-in without a password only in the demo, and only on loopback', async () => {
  const DEMO = `${SESSION}/demo`;
  const runtime = await openRuntime();
  const { url, stop } = await startServer(runtime, { pages: false, demoLogins: DEMO_LOGINS });
  onTestFinished(stop);
  expect(await client(url).get(DEMO)).toEqual({ roles: ['admin', 'analyst', 'advertiser'] });
  const { headers } = await client(url).send('POST', DEMO, { role: 'advertiser' });
  const signedIn = client(url, { Cookie: headers['set-cookie'][0].split(';')[0] });
  expect(await signedIn.get(SESSION)).toMatchObject({ roles: ['advertiser'], advertiser: 'Misty Ridge Tea 雾岭茶业' });
  expect((await client(url).ok('POST', DEMO, { role: 'admin' })).roles).toContain('admin');
  await signIn(url, 'admin', ADMIN_PASSWORD);

  async function expectNone(caller) {
    expect(await caller.get(DEMO)).toEqual({ roles: [] });
    expect((await caller.send('POST', DEMO, { role: 'admin' })).status).toBe(404);
  }
  await expectNone(client((await openServer()).url));
  await expectNone(client(url, { 'X-Forwarded-For': '203.0.113.1' }));
  expose({ runtime });
  await expectNone(client(url));
});
