import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { StoreUnavailable } from '@/server/errors';
import { getTotals } from '@/server/store/batch/batch-log';
import { getRules } from '@/server/store/control';
import { raw, sql } from '@/server/store/session';
import { freePort } from '@/scripts/services/service';
import { ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';
import { runOutside } from './run-outside';

describe.each(ENGINES)('opening a store on %s', (engine) => {
  test('instances that start together all get one whole store', async () => {
    const env = testEnv(engine);
    const runtimes = await Promise.all([1, 2, 3, 4].map(() => openRuntime(env)));
    for (const { store } of runtimes) expect(await store.read(getTotals)).toMatchObject({ seq: 0, received: 0 });
  });

  test('another time zone is refused with the reason, and another spelling of the same one is not', async () => {
    const env = testEnv(engine);
    await openRuntime(env);
    await expect(openRuntime({ ...env, TIME_ZONE: 'UTC' })).rejects.toThrow('set TIME_ZONE=Asia/Shanghai');
    await expect(openRuntime({ ...env, TIME_ZONE: 'asia/shanghai' })).resolves.toBeDefined();
  });

  test('DAILY_CLICK_CAP is only the starting value of the rule', async () => {
    const env = testEnv(engine, { DAILY_CLICK_CAP: '7' });
    await openRuntime(env);
    const { store } = await openRuntime({ ...env, DAILY_CLICK_CAP: '9' });
    expect((await store.read(getRules)).dailyCap).toBe(7);
  });

  test("another program's tables are refused and left as they were", async () => {
    const env = testEnv(engine);
    await runOutside(env, 'CREATE TABLE ad_stat (click_count INT)');
    await expect(openRuntime(env)).rejects.toThrow('already holds tables from another program (ad_stat)');
    expect(await runOutside(env, 'SELECT 1')).toEqual(['ad_stat']);
  });

  test('a store from a newer release is refused', async () => {
    const env = testEnv(engine);
    await openRuntime(env);
    await runOutside(env, `INSERT INTO adpulse_migrations VALUES ('9999-later.sql')`);
    await expect(openRuntime(env)).rejects.toThrow('written by a newer AdPulse');
  });

  test('a read does not see a write that has not committed, and a failed write leaves nothing', async () => {
    const env = testEnv(engine);
    const { store } = await openRuntime(env);
    const failing = store.write(async (db) => {
      await db.run(sql`UPDATE totals SET counted = 5`);
      throw new Error(`a reader saw ${(await store.read(getTotals)).counted}`);
    });
    await expect(failing).rejects.toThrow('a reader saw 0');
    expect((await store.read(getTotals)).counted).toBe(0);
  });
});

test('MySQL migrations that were interrupted can be run again', async () => {
  const env = testEnv('mysql');
  await openRuntime(env);
  await runOutside(env, 'DELETE FROM adpulse_migrations; DROP VIEW ad_stat');
  const { store } = await openRuntime(env);
  expect(await store.read((db) => db.rows(raw('SELECT * FROM ad_stat')))).toEqual([]);
});

test('a wrong password is named, without being shown, and is not taken for an outage', async () => {
  const env = testEnv('mysql');
  const url = Object.assign(new URL(env.DATABASE_URL), { password: 'not-the-password' });
  const error = await openRuntime({ ...env, DATABASE_URL: url.href }).catch((error) => error);
  expect(error.message).toMatch(/refused AdPulse \(Access denied/);
  expect(error.message).not.toContain('not-the-password');
  expect(error).not.toBeInstanceOf(StoreUnavailable);
});

test('a database that is down is an outage, with its cause', async () => {
  const env = testEnv('sqlite', { DATABASE_URL: `mysql://root@127.0.0.1:${await freePort()}/clicks` });
  const error = await openRuntime(env).catch((error) => error);
  expect(error).toBeInstanceOf(StoreUnavailable);
  expect(error.message).toContain('ECONNREFUSED');
});

test('a file that is not a SQLite store is refused with the cause', async () => {
  const env = testEnv('sqlite');
  writeFileSync(join(env.DATA_DIR, 'adpulse.db'), 'not a database '.repeat(100));
  await expect(openRuntime(env)).rejects.toThrow('cannot be opened (file is not a database)');
});
