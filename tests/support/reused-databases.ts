// Migrating a MySQL database costs more than most tests do, so a worker empties its databases and uses them again.
import { setTimeout as sleep } from 'node:timers/promises';
import { mysqlEngine } from '@/server/store/engines/mysql';
import { connectMysql, newDatabase, queryMysql } from './store';

/** `global-setup.ts` drops the databases with this prefix at the end of the run. */
const PREFIX = process.env.TEST_DATABASE_PREFIX;
/** A database that is migrated and never used. It shows what an empty store holds. */
const TEMPLATE = `${PREFIX}_template`;
const NEXT_ID = / AUTO_INCREMENT=\d+/;

const servers = new Map();
const reusedUrls = new Set();

/** Like `newDatabase`, but the database may already have been migrated. */
export function reusedDatabase(address) {
  if (!servers.has(address)) servers.set(address, { spare: [] });
  const server = servers.get(address);
  const database = server.spare.pop() ?? newDatabase(address, PREFIX);
  return {
    url: database.url,
    async remove() {
      const template = await (server.template ??= readTemplate(new URL(`/${TEMPLATE}`, address).href));
      // It also fails when the test never made the database.
      const isEmptied = await connected(database.url, (connection) => empty(connection, template)).catch(() => false);
      if (!isEmptied) return database.remove();
      reusedUrls.add(database.url);
      server.spare.push(database);
    },
  };
}

/** For a test that loads a dump or makes tables before AdPulse first opens its store. */
export async function dropIfReusedAndUnopened(url) {
  if (!reusedUrls.delete(url) || (await queryMysql(url, 'SELECT 1 FROM control')).length > 0) return;
  await queryMysql(url, `DROP DATABASE ${new URL(url).pathname.slice(1)}`);
}

async function connected(url, work) {
  const connection = await connectMysql(url, '&rowsAsArray=true');
  return work(connection).finally(() => connection.end());
}

async function readTemplate(url) {
  await mysqlEngine(url).prepare();
  return connected(url, inspect);
}

/** The schema as a text, the tables that have rows, and those that have given out ids. */
async function inspect(connection) {
  const listed = await connection.query('SHOW FULL TABLES');
  const created = await connection.query(listed.map(([name]) => `SHOW CREATE TABLE ${name}`).join(';'));
  const statements = created.map(([[, statement]]) => statement);
  const tables = listed.filter(([, type]) => type === 'BASE TABLE').map(([name]) => name);
  const filled = await connection.query(
    tables.map((name) => `(SELECT '${name}' FROM ${name} LIMIT 1)`).join(' UNION '),
  );
  return {
    schema: [
      ...statements.map((text) => text.replace(NEXT_ID, '')),
      ...(await connection.query('SHOW TRIGGERS')),
    ].join(),
    filled: filled.flat(),
    numbered: listed.filter((_, at) => NEXT_ID.test(statements[at])).map(([name]) => name),
  };
}

/** Resolves to false if the test changed the schema, or left something connected that might still write. */
async function empty(connection, template) {
  const others = 'SELECT 1 FROM information_schema.processlist WHERE db = DATABASE() AND id <> CONNECTION_ID()';
  for (let attempt = 1; (await connection.query(others)).length > 0; attempt++) {
    if (attempt === 5) return false;
    await sleep(20);
  }
  const { schema, filled, numbered } = await inspect(connection);
  if (schema !== template.schema) return false;
  const statements = [
    ...[...new Set([...filled, ...numbered])].map((name) => `TRUNCATE ${name}`),
    ...template.filled.map((name) => `INSERT INTO ${name} SELECT * FROM ${TEMPLATE}.${name}`),
  ];
  await connection.query(statements.join(';'));
  return true;
}
