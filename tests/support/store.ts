import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createConnection } from 'mariadb';

export const ADMIN_TOKEN = 'an-admin-token-for-tests-only';
export const ADMIN_PASSWORD = 'an-admin-password-for-tests';

export const SERVER_VARIABLES = { mysql: 'TEST_MYSQL_URL', mariadb: 'TEST_MARIADB_URL' };

/** The address of a service that `npm test` started or was pointed at. */
export function serviceAddress(name) {
  globalThis.skipUnitTest?.('a service');
  if (!process.env[name]) throw new Error(`${name} is not set. Use "npm test", or what "npm run services" prints.`);
  return process.env[name];
}

export function connectMysql(url, options = '') {
  return createConnection(
    `${url.replace(/^mysql:/, 'mariadb:')}?multipleStatements=true&bigIntAsNumber=true&allowPublicKeyRetrieval=true${options}`,
  );
}

/** Runs SQL as an outside program would, past the product. */
export async function queryMysql(url, statement, options = '') {
  const connection = await connectMysql(url, options);
  try {
    return await connection.query(statement);
  } finally {
    await connection.end();
  }
}

/** The URL of a database that does not exist yet, and a function that drops it. */
export function newDatabase(server, prefix = 'adpulse_test') {
  const name = `${prefix}_${randomUUID().slice(0, 8)}`;
  return {
    url: new URL(`/${name}`, server).href,
    remove: () => queryMysql(new URL('/mysql', server).href, `DROP DATABASE IF EXISTS ${name}`),
  };
}

/** The settings of an empty store, and a function that removes it. */
export function newStore(engine, getDatabase = newDatabase) {
  const database = engine === 'sqlite' ? undefined : getDatabase(serviceAddress(SERVER_VARIABLES[engine]));
  const folder = mkdtempSync(join(tmpdir(), 'adpulse-store-'));
  return {
    env: {
      DATA_DIR: folder,
      DATABASE_URL: database?.url ?? '',
      TIME_ZONE: 'Asia/Shanghai',
      PORT: '0',
      LOG_LEVEL: 'error',
      ADMIN_TOKEN,
      ADMIN_PASSWORD,
    },
    async remove() {
      rmSync(folder, { recursive: true, force: true });
      await database?.remove();
    },
  };
}
