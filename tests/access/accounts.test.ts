import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { firstAdmin } from '@/server/access/first-admin';
import { StoreUnavailable } from '@/server/errors';
import { raw } from '@/server/store/session';
import { runCli } from '@/tests/support/process';
import { ENGINES, openRuntime, openServer, testEnv } from '@/tests/support/runtime';
import { ADMIN_PASSWORD } from '@/tests/support/store';
import { adminOf, bearer, client, newAccount, PASSWORD, signIn } from './client';

const ACCOUNTS = '/api/v1/accounts';

/** The passwords that get printed from now on. */
function printedPasswords() {
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  return () => write.mock.calls.flatMap(([text]) => /password: (\S+)/.exec(text)?.[1] ?? []);
}

const statusOfSignIn = async ({ url }, name, password) =>
  (await client(url).send('POST', '/api/v1/session', { name, password })).status;

describe.each(ENGINES)('on %s', (engine) => {
  test('instances that start together print one password, once', async () => {
    const env = testEnv(engine, { ADMIN_PASSWORD: '' });
    const printed = printedPasswords();
    await Promise.all([openServer(env), openServer(env)]);
    const restarted = await openServer(env);
    expect(printed()).toHaveLength(1);
    await signIn(restarted.url, 'admin', printed()[0]);
  });

  test('two admins cannot each demote the other', async () => {
    const server = await openServer(testEnv(engine));
    const admin = adminOf(server);
    await admin.ok('POST', ACCOUNTS, { name: 'ann', role: 'admin', password: PASSWORD });
    const answers = await Promise.all([
      admin.send('PATCH', `${ACCOUNTS}/ann`, { role: 'viewer' }),
      admin.send('DELETE', `${ACCOUNTS}/admin`),
    ]);
    expect(answers.map(({ status }) => status).sort()).toEqual([204, 409]);
    expect((await admin.get(ACCOUNTS)).rows.filter(({ role }) => role === 'admin')).toHaveLength(1);
  });

  test('every change is audited, and no table holds a password, a token or a cookie', async () => {
    const server = await openServer(testEnv(engine));
    const ann = await newAccount(server, 'Ann', 'admin');
    const path = `${ACCOUNTS}/${encodeURIComponent('张三')}`;
    await ann.ok('POST', ACCOUNTS, { name: '张三', role: 'viewer', password: PASSWORD, note: 'joined' });
    const other = await signIn(server.url, '张三');
    await ann.ok('PATCH', path, { role: 'admin', password: `${PASSWORD}-2` });
    expect((await other.get('/api/v1/session')).name).toBeNull();
    const { token } = await ann.ok('POST', '/api/v1/tokens', { name: 'ci', role: 'admin' });
    await bearer(server.url, token).ok('DELETE', path, { note: 'left' });

    const tables = ['accounts', 'sessions', 'api_tokens', 'secrets', 'audit_log'];
    const stored = await server.runtime.store.read((db) =>
      Promise.all(tables.map((table) => db.rows(raw(`SELECT * FROM ${table}`)))),
    );
    for (const secret of [PASSWORD, ADMIN_PASSWORD, token, ann.headers.Cookie.split('=')[1]]) {
      expect(JSON.stringify(stored)).not.toContain(secret);
    }
    await ann.ok('DELETE', '/api/v1/tokens/ci');
    const { rows } = await ann.get('/api/v1/audit');
    expect(rows.reverse().map(({ actor, action, subject, note }) => [actor, action, subject, note])).toEqual([
      ['ADMIN_PASSWORD', 'account_create', 'admin', null],
      ['ADMIN_TOKEN', 'account_create', 'ann', null],
      ['ann', 'account_create', '张三', 'joined'],
      ['ann', 'account_role', '张三', null],
      ['ann', 'account_password', '张三', null],
      ['ann', 'token_create', 'ci', null],
      ['token:ci', 'account_delete', '张三', 'left'],
      ['ann', 'token_revoke', 'ci', null],
    ]);
  });
});

test('the password is made once the database is there', async () => {
  const runtime = await openRuntime(testEnv('sqlite', { ADMIN_PASSWORD: '' }));
  const printed = printedPasswords();
  const prepare = firstAdmin(runtime);
  vi.spyOn(runtime.store, 'write').mockRejectedValueOnce(new StoreUnavailable('down'));
  await expect(prepare()).rejects.toThrow('down');
  expect(printed()).toEqual([]);
  await prepare();
  expect(printed()).toHaveLength(1);
});

test('ADMIN_PASSWORD is applied when its value changes, and otherwise leaves the password alone', async () => {
  const env = testEnv();
  await adminOf(await openServer(env)).ok('PATCH', `${ACCOUNTS}/admin`, { password: PASSWORD });
  const signedIn = await signIn((await openServer(env)).url, 'admin', PASSWORD);

  const changed = await openServer({ ...env, ADMIN_PASSWORD: 'another-password-for-tests' });
  expect(await statusOfSignIn(changed, 'admin', PASSWORD)).toBe(401);
  expect((await client(changed.url, signedIn.headers).get('/api/v1/session')).name).toBeNull();
  const unset = await openServer({ ...env, ADMIN_PASSWORD: '' });
  expect(await statusOfSignIn(unset, 'admin', 'another-password-for-tests')).toBe(200);
});

test.each([
  [{ name: 'ADMIN' }, 409, 'already an account'],
  [{ name: 'token:ci' }, 400, 'name: must start with a letter'],
  [{ name: '..' }, 400, 'name: must start with a letter'],
  [{ password: 'short' }, 400, 'at least 10 characters'],
  [{ role: 'ingest' }, 400, 'role'],
])('an account with %o is refused', async (fields, status, reason) => {
  const account = { name: 'ann', role: 'viewer', password: PASSWORD, ...fields };
  const { body } = await adminOf(await openServer()).send('POST', ACCOUNTS, account);
  expect(body).toMatchObject({ status, detail: expect.stringContaining(reason) });
});

test('the command adds an account and resets a password beside a running server', async () => {
  const env = testEnv();
  const server = await openServer(env);
  const before = await signIn(server.url, 'admin', ADMIN_PASSWORD);
  await before.get('/api/v1/session');

  const reset = await runCli(['accounts', 'reset-password', 'admin'], env);
  await signIn(server.url, 'admin', reset.stdout.trim());
  await expect.poll(async () => (await before.get('/api/v1/session')).name).toBeNull();

  await runCli(['accounts', 'add', 'ann', '--password-stdin'], env, `${PASSWORD}\n`);
  await signIn(server.url, 'ann');
  expect((await runCli(['accounts', 'list'], env)).stdout).toBe('admin\tadmin\nann\tviewer\n');
  expect(await runCli(['accounts', 'reset-password', 'bob'], env)).toEqual({
    code: 1,
    stdout: '',
    stderr: 'There is no account "bob".\n',
  });
});
