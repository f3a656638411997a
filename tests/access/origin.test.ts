import { expect, test } from 'vitest';
import { weakSecrets } from '@/server/access/weak-secrets';
import { parseSettings } from '@/server/settings';
import { openServer, testEnv } from '@/tests/support/runtime';
import { ADMIN_PASSWORD } from '@/tests/support/store';
import { adminOf, client, expose, heard } from './client';

const PUBLIC_URL = 'https://ads.example.com';
const ADMIN = { name: 'admin', password: ADMIN_PASSWORD };

const sessionWith = async (caller, headers) => {
  const { body } = await caller.send('GET', '/api/v1/session', undefined, headers);
  return body.code ?? body.roles;
};

test('on loopback, only loopback names are answered, though probes may use any', async () => {
  const server = await openServer();
  const nobody = client(server.url);
  for (const Host of ['localhost:3000', '127.0.0.1', '[::1]:80']) {
    expect(await sessionWith(nobody, { Host })).toEqual(['viewer', 'ingest']);
  }
  for (const Host of ['other.example', 'localhost.other.example', '192.0.2.1']) {
    expect(await sessionWith(adminOf(server), { Host })).toBe('wrong_host');
  }
  expect((await nobody.send('GET', '/healthz', undefined, { Host: 'other.example' })).status).toBe(200);
});

test('on a network, any name is answered until the operator lists some', async () => {
  const server = await openServer();
  expose(server);
  const nobody = client(server.url);
  expect(await sessionWith(nobody, { Host: 'other.example' })).toEqual([]);
  server.runtime.settings.ALLOWED_HOSTS = ['ads.internal'];
  expect(await sessionWith(nobody, { Host: 'other.example' })).toBe('wrong_host');
  expect(await sessionWith(nobody, { Host: 'ADS.internal:3000' })).toEqual([]);
  expect(await sessionWith(nobody, { Host: '192.0.2.1:3000' })).toEqual([]);
  expect(await sessionWith(adminOf(server), { Host: 'adpulse-1:3000' })).toContain('admin');
});

test.each([
  { Origin: 'https://other.example' },
  { Origin: 'http://127.0.0.1:1' },
  { Origin: 'null' },
  { 'Sec-Fetch-Site': 'cross-site', 'Sec-Fetch-Mode': 'no-cors' },
])('a request from another site, with %o, sends no click and opens no socket', async (headers) => {
  const server = await openServer();
  const page = client(server.url, headers);
  const answer = await page.send('POST', '/api/v1/clicks', `${Date.now()} Jiangsu Nanjing u1 a1`);
  expect([answer.status, answer.body.code]).toEqual([403, 'wrong_origin']);
  expect((await adminOf(server).get('/api/v1/status')).received).toBe(0);
  for (const transport of ['websocket', 'polling']) await heard(page.connect(transport), 'connect_error');
});

test("the server's own pages, and links from elsewhere, are let in", async () => {
  const { url } = await openServer();
  await heard(client(url, { Origin: url }).connect(), 'connect');
  const link = { 'Sec-Fetch-Site': 'cross-site', 'Sec-Fetch-Mode': 'navigate' };
  expect(await sessionWith(client(url), link)).toContain('viewer');
});

test('a proxy in front of a loopback server ends viewing without sign-in', async () => {
  const forwarded = client((await openServer()).url, { 'X-Forwarded-For': '198.51.100.1' });
  expect(await sessionWith(forwarded, {})).toEqual([]);
  const declared = client((await openServer(testEnv('sqlite', { PUBLIC_URL }))).url);
  expect(await sessionWith(declared, {})).toEqual([]);
});

test('behind a TLS proxy the cookie is secure, whether or not the proxy keeps Host', async () => {
  const { url } = await openServer(testEnv('sqlite', { PUBLIC_URL }));
  for (const headers of [{ Origin: PUBLIC_URL }, { Origin: PUBLIC_URL, Host: 'ads.example.com' }]) {
    const answer = await client(url, headers).send('POST', '/api/v1/session', ADMIN);
    expect(answer.headers['set-cookie'][0]).toMatch(/; HttpOnly; Secure; SameSite=Lax/);
  }
  const direct = await client(url, { Origin: url }).send('POST', '/api/v1/session', ADMIN);
  expect(direct.headers['set-cookie'][0]).not.toContain('Secure');
});

test('PUBLIC_DASHBOARDS opens viewing and nothing else', async () => {
  const server = await openServer(testEnv('sqlite', { PUBLIC_DASHBOARDS: 'true' }));
  expose(server);
  expect(await sessionWith(client(server.url), {})).toEqual(['viewer']);
});

test.each([
  ['PUBLIC_URL', 'ads.example.com'],
  ['PUBLIC_URL', 'https://example.com/ads'],
  ['ALLOWED_HOSTS', '*.example.com'],
  ['TRUSTED_PROXIES', 'nginx'],
  ['ADMIN_TOKEN', '令牌'],
])('%s=%s is refused with what it must be', (name, value) => {
  expect(() => parseSettings({ [name]: value })).toThrow(`${name} must be`);
});

test('short or shared secrets get a warning that does not repeat them', () => {
  const env = { ADMIN_PASSWORD: 'hunter2', ADMIN_TOKEN: 'tiny', INGEST_TOKEN: 'a-token-that-is-long-enough' };
  expect(weakSecrets(parseSettings(env))).toEqual([]);
  const warnings = weakSecrets(parseSettings({ ...env, HOST: '0.0.0.0' }));
  expect(warnings.map((warning) => warning.split(' ')[0])).toEqual(['ADMIN_PASSWORD', 'ADMIN_TOKEN']);
  expect(warnings.join()).not.toMatch(/hunter2|tiny/);
  expect(weakSecrets(parseSettings({ ...env, INGEST_TOKEN: 'tiny' }))).toEqual([expect.stringContaining('the same')]);
});
