import { describe, expect, onTestFinished, test } from 'vitest';
import { parseSettings } from '@/server/settings';
import { startProvider } from '@/tests/support/identity-provider';
import { MAIN_ENGINES, openServer, testEnv } from '@/tests/support/runtime';
import { ADMIN_PASSWORD } from '@/tests/support/store';
import { adminOf, client, signIn } from './client';

const OIDC_ROLES = 'it=admin, fraud=analyst, leaf=advertiser:Leaf & Co, staff=viewer';
const START = '/api/v1/company-sign-in/start';

async function openCompany(people, { engine = 'sqlite', env = {}, ...options } = {}) {
  const provider = await startProvider(people, options);
  onTestFinished(provider.stop);
  const server = await openServer(testEnv(engine, { ...provider.env, OIDC_ROLES, ...env }));
  provider.allow(server.url);

  /** Follows redirects and keeps cookies. Each is new to the provider too. */
  function browser() {
    const cookies = new Map();
    const header = () => [...cookies].map((pair) => pair.join('=')).join('; ');
    async function open(address, init = {}) {
      const response = await fetch(address, { ...init, redirect: 'manual', headers: { Cookie: header() } });
      for (const line of response.headers.getSetCookie()) cookies.set(...line.split(';')[0].split(/=(.*)/s, 2));
      await response.arrayBuffer();
      const next = response.headers.get('Location');
      return next && new URL(next, address);
    }
    /** Resolves to the address at which the provider sends the browser back, or to the page that says why not. */
    async function goToProvider(form, next = '/') {
      let address = await open(`${server.url}${START}?${new URLSearchParams({ next })}`);
      while (address.origin === provider.issuer) {
        const isForm = address.pathname.startsWith('/interaction/');
        address = await open(address, isForm ? { method: 'POST', body: new URLSearchParams(form) } : {});
      }
      return address;
    }
    const shown = (address) => address.href.replace(server.url, '');
    return {
      goToProvider,
      comeBack: async (address) => shown(await open(address)),
      async signIn(subject, next?) {
        const address = await goToProvider(subject ? { subject } : { cancel: '1' }, next);
        return shown(address.pathname.endsWith('/callback') ? await open(address) : address);
      },
      api: () => client(server.url, { Cookie: header() }),
      caller: () => client(server.url, { Cookie: header() }).get('/api/v1/session'),
    };
  }
  async function signedIn(subject) {
    const one = browser();
    expect(await one.signIn(subject)).toBe('/');
    return one;
  }
  return { server, provider, browser, signedIn, admin: adminOf(server) };
}

describe.each(MAIN_ENGINES)('on %s', (engine) => {
  test('the groups decide the role at each sign-in, and somebody who has none left is signed out everywhere', async () => {
    const people = { s1: { preferred_username: 'Ann', groups: ['staff', 'fraud'] } };
    const { browser, signedIn, admin } = await openCompany(people, { engine });
    const first = await signedIn('s1');
    const { name } = await first.caller();
    expect(name).toMatch(/^sso:ann~[\da-f]{6}$/);
    expect((await first.caller()).roles).toContain('analyst');

    people.s1 = { preferred_username: 'Ann Married', groups: ['leaf'] };
    const second = await signedIn('s1');
    for (const each of [first, second]) expect(await each.caller()).toMatchObject({ name, advertiser: 'Leaf & Co' });

    people.s1.groups = ['elsewhere'];
    const third = browser();
    expect(await third.signIn('s1', '/clicks?range=7d')).toBe('/sign-in?failed=no_role&next=%2Fclicks%3Frange%3D7d');
    for (const each of [first, second, third]) expect((await each.caller()).name).toBeNull();
    expect((await admin.get('/api/v1/accounts')).rows.map((row) => row.name)).toEqual(['admin']);
    const { rows } = await admin.get(`/api/v1/audit?subject=${name}`);
    expect(rows.map(({ actor, action, details }) => [actor, action, details.role])).toEqual([
      ['company sign-in', 'account_delete', 'advertiser'],
      ['company sign-in', 'account_role', 'advertiser'],
      ['company sign-in', 'account_create', 'analyst'],
    ]);
  });

  test('people of one name and email are different people, and none of them is the local admin', async () => {
    const twin = { preferred_username: 'admin', email: 'admin@example.com' };
    const people = {
      s1: { ...twin, groups: ['it'] },
      S1: { ...twin, groups: 'staff' },
      long: { email: `x${'𠀀'.repeat(80)}`, groups: ['staff'] },
    };
    const { server, signedIn, admin } = await openCompany(people, { engine });
    const [boss, clerk, long] = [await signedIn('s1'), await signedIn('S1'), await signedIn('long')];
    const [{ name }, other] = [await boss.caller(), await clerk.caller()];
    expect(new Set(['admin', name, other.name]).size).toBe(3);
    expect(other.permissions).toEqual(['reports', 'ingest']);

    await boss.api().ok('DELETE', `/api/v1/accounts/${encodeURIComponent((await long.caller()).name)}`);
    expect((await long.caller()).name).toBeNull();
    expect((await admin.get('/api/v1/audit')).rows[0]).toMatchObject({ action: 'account_delete', actor: name });

    const codeOf = async (...request) => (await admin.send(...request)).body.code;
    expect(await codeOf('DELETE', '/api/v1/accounts/admin')).toBe('last_admin');
    for (const change of [{ role: 'viewer' }, { password: 'a-long-password' }])
      expect(await codeOf('PATCH', `/api/v1/accounts/${name}`, change)).toBe('company_account');
    expect((await client(server.url).send('POST', '/api/v1/session', { name, password: '' })).status).toBe(401);
  });
});

const ANN = { s1: { groups: ['staff'] } };

test('the browser ends on a page of this site, whatever it asked for', async () => {
  const { browser, provider } = await openCompany(ANN, { groupsInIdToken: true });
  expect(await browser().signIn('s1', '/ads?province=江苏')).toBe('/ads?province=%E6%B1%9F%E8%8B%8F');
  for (const next of [provider.issuer, provider.issuer.slice('http:'.length), 'javascript:1', `/${'a'.repeat(5000)}`])
    expect(await browser().signIn('s1', next)).toBe('/');
});

test('an answer counts once, and only in the browser that asked for it', async () => {
  const { browser, provider } = await openCompany(ANN);
  const [own, other] = [browser(), browser()];
  const answer = await own.goToProvider({ subject: 's1' });
  const asked = provider.requests.find(({ pathname }) => pathname === '/auth').searchParams;
  expect(asked.get('code_challenge_method')).toBe('S256');
  expect(asked.get('nonce').length).toBeGreaterThan(20);

  expect(await other.comeBack(answer)).toBe('/sign-in?failed=expired');
  // The code belongs to another verifier.
  const swapped = await other.goToProvider({ subject: 's1' });
  swapped.searchParams.set('code', (await browser().goToProvider({ subject: 's1' })).searchParams.get('code'));
  expect(await other.comeBack(swapped)).toBe('/sign-in?failed=expired');
  expect((await other.caller()).name).toBeNull();

  answer.searchParams.set('session_state', 'added by a provider');
  expect(await own.comeBack(answer)).toBe('/');
  expect(await own.comeBack(answer)).toBe('/sign-in?failed=expired');
});

test('a provider that refuses or is down signs nobody in or out, and the password still works', async () => {
  const { server, browser, signedIn, provider } = await openCompany(ANN);
  const ann = await signedIn('s1');
  expect(await browser().signIn(null)).toBe('/sign-in?failed=refused');
  for (const path of ['/.well-known', '/token', '/me']) {
    for (const breakOff of [
      (response) => response.destroy(),
      (response) => response.writeHead(502).end('Bad gateway'),
    ]) {
      provider.fail(({ url }, response) => url.startsWith(path) && breakOff(response));
      expect(await browser().signIn('s1'), path).toBe('/sign-in?failed=provider_down');
    }
  }
  provider.fail((_, response) => response.destroy());
  expect((await ann.caller()).name).not.toBeNull();
  await signIn(server.url, 'admin', ADMIN_PASSWORD);
});

test('a wrong secret is not blamed on the person', async () => {
  const { browser } = await openCompany(ANN, { env: { OIDC_CLIENT_SECRET: 'wrong' } });
  expect(await browser().signIn('s1')).toBe('/sign-in?failed=bad_answer');
});

describe('the settings', () => {
  const GOOD = { OIDC_ISSUER: 'https://id.example.com', OIDC_CLIENT_ID: 'adpulse', OIDC_ROLES: 'it=admin' };

  test("a group's name and an advertiser's may hold commas in the JSON form", () => {
    const pairs = JSON.stringify(['cn=广告,ou=groups=advertiser:Leaf, Inc.', '/staff=Viewer']);
    expect(parseSettings({ ...GOOD, OIDC_ROLES: pairs }).OIDC_ROLES).toEqual([
      { group: 'cn=广告,ou=groups', role: 'advertiser', advertiser: 'Leaf, Inc.' },
      { group: '/staff', role: 'viewer', advertiser: null },
    ]);
  });

  test.each([
    [{ OIDC_ROLES: '' }, 'OIDC_ROLES is needed, since OIDC_ISSUER is set'],
    [{ OIDC_ROLES: 'it' }, '"it" is not one'],
    [{ OIDC_ROLES: 'it=ingest' }, 'the role "ingest", which is none of'],
    [{ OIDC_ROLES: 'leaf=advertiser' }, 'must name an advertiser'],
    [{ OIDC_ROLES: 'leaf=finance:Leaf' }, 'must name an advertiser'],
    [{ OIDC_ROLES: 'it=admin,it=viewer' }, 'names the group "it" twice'],
    [{ OIDC_ISSUER: 'http://id.example.com' }, 'must be an https address'],
  ])('%o is refused', (given, message) => expect(() => parseSettings({ ...GOOD, ...given })).toThrow(message));
});
