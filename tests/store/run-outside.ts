import { join } from 'node:path';
import Database from 'better-sqlite3';
import { dropIfReusedAndUnopened } from '@/tests/support/reused-databases';
import { queryMysql } from '@/tests/support/store';

/** Runs SQL in the store's database as another program would, and resolves to the names of its tables. */
export async function runOutside(env, statement) {
  if (env.DATABASE_URL) {
    await dropIfReusedAndUnopened(env.DATABASE_URL);
    const database = new URL(env.DATABASE_URL).pathname.slice(1);
    await queryMysql(new URL('/mysql', env.DATABASE_URL).href, `CREATE DATABASE IF NOT EXISTS ${database}`);
    await queryMysql(env.DATABASE_URL, statement);
    return (await queryMysql(env.DATABASE_URL, 'SHOW TABLES')).flatMap(Object.values);
  }
  const database = new Database(join(env.DATA_DIR, 'adpulse.db')).exec(statement);
  const tables = database.prepare(`SELECT name FROM sqlite_schema`).pluck().all();
  database.close();
  return tables;
}
