// Writes tests/fixtures/stores/VERSION/{sqlite,mysql}.sql, a small store as this build makes it, and a backup of it in
// tests/fixtures/backups. Run it once for each release, after `npm run build`. It needs the sqlite3 module of Python,
// and mariadb-dump.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { version } from '@/package.json';
import { PACKAGE_ROOT } from '@/server/paths';
import { withRuntime } from '@/server/runtime';
import { startServer } from '@/server/server';
import { parseSettings } from '@/server/settings';
import { startMariadb } from './services/mariadb';
import { execute } from './services/service';

const STORES = join(PACKAGE_ROOT, 'tests/fixtures/stores');
const ADMIN_TOKEN = 'a-token-for-filling-the-store';
const DUMP_SQLITE = 'import sqlite3, sys; print("\\n".join(sqlite3.connect(sys.argv[1]).iterdump()))';

async function fill(store: Record<string, string>, backup?: string): Promise<void> {
  const env = {
    ...store,
    TIME_ZONE: 'Asia/Shanghai',
    DAILY_CLICK_CAP: '3',
    PORT: '0',
    LOG_LEVEL: 'error',
    ADMIN_TOKEN,
    ADMIN_PASSWORD: 'a-password-in-a-fixture',
  };
  const adpulse = (...args: string[]): Promise<string> =>
    execute('env', [
      ...Object.entries(env).map((entry) => entry.join('=')),
      'node',
      join(PACKAGE_ROOT, 'bin/adpulse.js'),
      ...args,
    ]);
  await adpulse('import', join(STORES, 'clicks.log'));
  await adpulse('shop', 'run', '--actions', join(STORES, 'visits.txt'), '--flow', '1,2');

  await withRuntime(parseSettings(env), async (runtime) => {
    const server = await startServer(runtime, { pages: false });
    async function call(method: string, path: string, body: object): Promise<void> {
      const headers = { Authorization: `Bearer ${ADMIN_TOKEN}` };
      const response = await fetch(`${server.url}/api/v1${path}`, { method, headers, body: JSON.stringify(body) });
      if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
    }
    try {
      await call('PUT', '/ads/007', { name: '春季促销', advertiser: 'Tea shop', adType: 'banner' });
      await call('PUT', '/blacklist/by-hand', { note: 'Reported' });
      await call('PATCH', '/rules', { refusedIps: ['192.0.2.0/24'] });
      await call('POST', '/accounts', { name: 'watcher', role: 'viewer', password: 'a-viewer-in-a-fixture' });
      await call('POST', '/webhooks', { name: 'On call', kind: 'generic', url: 'http://127.0.0.1:9/alerts' });
      await call('PUT', '/ads/007/terms/2024-03-01', { price: '0.335', monthlyBudget: '100' });
    } finally {
      await server.stop();
    }
  });
  await adpulse('conversions', 'import', join(STORES, 'orders.csv'));
  await adpulse('statements', 'close', '2024-03');
  if (backup) await adpulse('backup', backup);
}

const target = join(STORES, version);
const folder = mkdtempSync(join(tmpdir(), 'adpulse-dump-'));
const mariadb = await startMariadb();
try {
  mkdirSync(target, { recursive: true });
  const backup = join(STORES, '../backups', `${version}.backup.gz`);
  rmSync(backup, { force: true });
  await fill({ DATA_DIR: folder, DATABASE_URL: '' }, backup);
  writeFileSync(join(target, 'sqlite.sql'), await execute('python3', ['-c', DUMP_SQLITE, join(folder, 'adpulse.db')]));

  await fill({ DATA_DIR: folder, DATABASE_URL: `${mariadb.address}/adpulse` });
  const dump = await execute('mariadb-dump', [
    '--no-defaults',
    '-h127.0.0.1',
    `-P${mariadb.port}`,
    '-uroot',
    '--skip-comments',
    '--hex-blob',
    'adpulse',
  ]);
  // The definer and the database's name differ where this is loaded, and the sandbox line is for MariaDB's client alone.
  const portable = dump.replace(/^\/\*!50013 DEFINER.*\n|^.*sandbox mode.*\n|`adpulse`\./gm, '');
  writeFileSync(join(target, 'mysql.sql'), portable);
} finally {
  await mariadb.stop();
  rmSync(folder, { recursive: true });
}
