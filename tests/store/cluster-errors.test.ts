// No cluster or proxy runs here. MySQL raises their error numbers, so that these take the driver's real path.
import { expect, test } from 'vitest';
import { StoreUnavailable } from '@/server/errors';
import { sql } from '@/server/store/session';
import { click, count, openRuntime, testEnv } from '@/tests/support/runtime';
import { queryMysql } from '@/tests/support/store';

test("a cluster's and a proxy's errors are an outage, a reason to try again, or a refusal with its fix", async () => {
  const env = testEnv('mysql');
  const runtime = await openRuntime(env);
  await queryMysql(
    env.DATABASE_URL,
    `CREATE PROCEDURE fail(code INT, words VARCHAR(128))
     SIGNAL SQLSTATE 'HY000' SET MYSQL_ERRNO = code, MESSAGE_TEXT = words`,
  );
  const failOnce = (code, words = 'it failed') =>
    runtime.store.write(async (db, attempt) => (attempt === 1 ? db.run(sql`CALL fail(${code}, ${words})`) : 'retried'));

  for (const code of [1047, 3100, 9001]) await expect(failOnce(code)).rejects.toThrow(StoreUnavailable);
  expect(await failOnce(3101)).toBe('retried');
  await expect(
    failOnce(1105, 'Percona-XtraDB-Cluster prohibits use of GET_LOCK with pxc_strict_mode = ENFORCING'),
  ).rejects.toThrow('set pxc_strict_mode=PERMISSIVE');
  expect(await count(runtime, [click()])).toMatchObject({ counted: 1 });
});
