// Every later migration is held to these stores. Never write a released dump again: fix the migration.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli } from '@/tests/support/process';
import { ENGINES, openServer, testEnv } from '@/tests/support/runtime';
import { expectBillingOf } from './released-billing';
import { runOutside } from './run-outside';

const STORES = join(import.meta.dirname, '../fixtures/stores');
const RELEASES = readdirSync(STORES).filter((name) => /^\d/.test(name));
const DAYS = 'from=2024-03-01&to=2024-03-02';
const KEEP_EVERYTHING = { RETENTION_COUNTER_DAYS: '36500', RETENTION_MINUTE_DAYS: '36500' };

test('there is a dump of this release', () => {
  expect(RELEASES).toContain(JSON.parse(readFileSync('package.json', 'utf8')).version);
});

test.each(RELEASES.flatMap((release) => ENGINES.map((engine) => [release, engine])))(
  'a store written by %s on %s opens whole and goes on counting',
  async (release, engine) => {
    const env = testEnv(engine, { ...KEEP_EVERYTHING, ADMIN_PASSWORD: 'a-password-in-a-fixture' });
    await runOutside(
      env,
      readFileSync(join(STORES, release, engine === 'sqlite' ? 'sqlite.sql' : 'mysql.sql'), 'utf8'),
    );
    const { call, url } = await openServer(env);
    const get = async (path) => (await call(`/api/v1/${path}`)).json();
    const table = async (path, columns) =>
      (await get(path)).rows.map((row) =>
        columns
          .split(' ')
          .map((column) => row[column])
          .join(' '),
      );

    expect(await get('status')).toMatchObject({ received: 10, counted: 7, filtered: 2, rejected: 1, blockedUsers: 2 });
    expect(await table(`stats?${DAYS}`, 'date province city adId clicks filtered adName')).toEqual([
      '2024-03-01 Jiangsu Nanjing 007 1 0 春季促销',
      '2024-03-02 Jiangsu Nanjing 007 2 1 春季促销',
      '2024-03-02 Jiangsu Suzhou 7 1 0 ',
      '2024-03-02 Ontario Ottawa 7 3 1 ',
    ]);
    expect(await table(`top?${DAYS}`, 'date province rank adId clicks')).toEqual([
      '2024-03-01 Jiangsu 1 007 1',
      '2024-03-02 Jiangsu 1 007 2',
      '2024-03-02 Jiangsu 2 7 1',
      '2024-03-02 Ontario 1 7 3',
    ]);
    expect((await table(`trend?${DAYS}`, 'minute adId clicks filtered')).sort()).toEqual([
      '2024-03-01T15:59:00.000Z 007 1 0',
      '2024-03-01T16:00:00.000Z 007 2 0',
      '2024-03-01T16:00:00.000Z 7 1 0',
      '2024-03-01T23:59:00.000Z 007 0 1',
      '2024-03-01T23:59:00.000Z 7 3 1',
    ]);
    expect((await table('blacklist', 'userId reason adId')).sort()).toEqual(['bot daily_cap 7', 'by-hand manual ']);
    expect(await table(`invalid-traffic?${DAYS}&adId=7`, 'counted owed')).toEqual(['4 3']);
    expect(await table('rejections', 'position')).toEqual(['line 10']);
    expect(await table('audit', 'subject')).toEqual(expect.arrayContaining(['bot', 'by-hand', 'watcher']));
    expect(await table('webhooks', 'name kind')).toEqual(['On call generic']);
    expect(await get('rules')).toMatchObject({ dailyCap: 3, refusedIps: ['192.0.2.0/24'] });
    expect(await get('shop/tasks/1/results')).toMatchObject({
      categories: [{ categoryId: '5', clicks: 2, orders: 1, pays: 0 }],
      flow: [{ from: '1', to: '2', views: 2, jumps: 1 }],
    });

    await expectBillingOf(release, get);

    const body = JSON.stringify({ name: 'watcher', password: 'a-viewer-in-a-fixture' });
    const signIn = await fetch(`${url}/api/v1/session`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body,
    });
    expect(signIn.ok).toBe(true);

    // The file is still known, and this user has one click of the day's allowance left.
    const again = await runCli(['import', join(STORES, 'clicks.log'), '--format', 'json'], env);
    expect(JSON.parse(again.stdout)).toMatchObject({ received: 0 });
    const twoMore = '2024-03-02T09:00:00+08:00 Jiangsu Nanjing 401501121320267725 007\n'.repeat(2);
    expect(await (await call('/api/v1/clicks', { method: 'POST', body: twoMore })).json()).toMatchObject({
      counted: 1,
      filtered: 1,
    });
  },
);
