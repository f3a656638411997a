// Group Replication, on one node, with its limit on a transaction lowered from 150 MB.
import { randomBytes, randomUUID } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { startMysql, TEST_SETTINGS } from '@/scripts/services/mysql';
import { freePort } from '@/scripts/services/service';
import { restore } from '@/server/backup/restore-backup';
import { StoreUnavailable } from '@/server/errors';
import { parseSettings } from '@/server/settings';
import { importFile } from '@/server/sources/files/import-file';
import { getTotals } from '@/server/store/batch/batch-log';
import { sql } from '@/server/store/session';
import { lines } from '@/tests/kafka/consumer-support';
import { fileWith } from '@/tests/sources/files/support';
import { click, count, IS_FULL_RUN, openRuntime, testEnv } from '@/tests/support/runtime';
import { queryMysql } from '@/tests/support/store';
import { backupOf } from './support';

async function startGroup() {
  const settings = {
    ...TEST_SETTINGS,
    'performance-schema': 1,
    'gtid-mode': 'ON',
    'enforce-gtid-consistency': 'ON',
    'plugin-load-add': 'group_replication.so',
    'report-host': '127.0.0.1',
    'group-replication-group-name': randomUUID(),
    // The group then talks through the server's own port, which is on loopback.
    'group-replication-communication-stack': 'MYSQL',
    'group-replication-start-on-boot': 'OFF',
    'group-replication-bootstrap-group': 'ON',
  };
  const port = await freePort();
  const server = await startMysql({
    port,
    settings: { ...settings, 'group-replication-local-address': `127.0.0.1:${port}` },
  });
  onTestFinished(() => server.stop());
  const run = (statement) => queryMysql(`${server.address}/mysql`, statement);
  await run(`START GROUP_REPLICATION USER = 'root'`);
  await expect.poll(() => run('SELECT @@read_only AS refuses')).toEqual([{ refuses: 0 }]);
  return {
    env: testEnv('sqlite', { DATABASE_URL: `${server.address}/clicks` }),
    limit: (bytes) => run(`SET GLOBAL group_replication_transaction_size_limit = ${bytes}`),
  };
}

test('a backup and a file that are larger than one transaction may be go in', { skip: !IS_FULL_RUN }, async () => {
  const { env, limit } = await startGroup();
  const source = await openRuntime();
  await count(source, [click(), click()]);
  await source.store.write(async (db) => {
    for (let row = 0; row < 100; row++) {
      const details = randomBytes(100_000).toString('hex');
      await db.run(sql`INSERT INTO audit_log (happened_at, action, subject, details) VALUES (1, 'a', 's', ${details})`);
    }
  });
  await limit(10_000_000);
  await restore(parseSettings(env), await backupOf(source));
  const copy = await openRuntime(env);
  expect(await copy.store.read((db) => db.models.auditEntry.count())).toBe(100);

  await limit(500_000);
  const clicks = Array.from({ length: 20_000 }, (_, user) => click({ user: `u${user}` }));
  await expect(count(copy, clicks)).rejects.toThrow(StoreUnavailable);
  await importFile(copy, fileWith(lines(20_000).join('\n')));
  expect((await copy.store.read(getTotals)).counted).toBe(20_002);
});
