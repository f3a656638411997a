import { statfs } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { PrismaBetterSqlite3 } from '@prisma/adapter-better-sqlite3';
import Database from 'better-sqlite3';
import PQueue from 'p-queue';
import { AppError, messageOf } from '@/server/errors';
import { makeFolder } from '@/server/paths';
import { PrismaClient } from '@/server/store/generated/sqlite/client';
import { type Dialect, type Models, raw, sql } from '@/server/store/session';
import { type Client, type Engine, LOCK_WAIT_SECONDS, TRANSACTION_LIMITS } from './engine';
import { causeOf, classify } from './failures';
import { migrate } from './migrations';
import { type Casts, packColumns, toCellColumns } from './packed-rows';

const asText: Casts['text'] = (slice) => sql`CAST(${slice} AS TEXT)`;
const CASTS: Casts = { int: (slice) => sql`CAST(${slice} AS INTEGER)`, bytes: asText, text: asText };

/** With less, a heartbeat may still fit the write-ahead log, but batches soon fail. */
const LEAST_FREE_BYTES = 1 << 20;

const MISSING_BINARY = /Could not locate the bindings file|NODE_MODULE_VERSION|better_sqlite3\.node/;
const NOT_BUILT =
  'SQLite is not built for this Node.js: npm skipped the install script of better-sqlite3, or Node.js has changed since. ' +
  'In the folder where AdPulse is installed, run "npm pkg set allowScripts.better-sqlite3=true --json" and then ' +
  '"npm rebuild better-sqlite3". Or set DATABASE_URL to use MySQL.';

const dialect: Dialect = {
  name: 'sqlite',
  values(columns, rows) {
    const packable = toCellColumns(columns, rows);
    if (packable) return dialect.columns(packable);
    const list = Object.keys(columns).map((name, index) => `value ->> ${index} AS ${name}`);
    return sql`(SELECT ${raw(list.join(', '))} FROM jsonb_each(${JSON.stringify(rows)})) AS j`;
  },
  columns(rows) {
    const numbers = sql`numbers (seq) AS (SELECT 0 UNION ALL SELECT seq + 1 FROM numbers LIMIT ${rows.length})`;
    return sql`(WITH RECURSIVE ${numbers} SELECT ${packColumns(rows, CASTS)} FROM numbers) AS j`;
  },
  onConflict: 'ON CONFLICT DO UPDATE SET',
  inserted: (column) => `excluded.${column}`,
  charLength: 'LENGTH',
  orderedJoin: 'CROSS JOIN',
  // A write transaction has the whole database to itself.
  forUpdate: '',
};

export function sqliteEngine(folder: string): Engine {
  const file = join(folder, 'adpulse.db');
  const location = `The store ${file}`;
  // Queries on the writer's connection would see its uncommitted rows, so reads have their own.
  let reader: Promise<Client> | undefined;
  let writer: Promise<Client> | undefined;
  const writes = new PQueue({ concurrency: 1 });

  async function closeWriter(): Promise<void> {
    const closing = writer;
    writer = undefined;
    await (await closing?.catch(() => undefined))?.$disconnect();
  }

  async function write<T>(work: (models: Models) => Promise<T>): Promise<T> {
    try {
      writer ??= connect(file, [
        'synchronous = FULL',
        'cache_size = -65536',
        'temp_store = MEMORY',
        'wal_autocheckpoint = 16384',
        'busy_timeout = 0',
      ]);
      return await (
        await writer
      ).$transaction(async (models) => {
        // Prisma's BEGIN takes no lock. A first write does, and a failed one leaves no stale snapshot behind.
        await whenUnlocked(() => models.$executeRaw`DELETE FROM control WHERE FALSE`);
        return work(models);
      }, TRANSACTION_LIMITS);
    } catch (error) {
      // After a failed COMMIT, Prisma's connection may be left inside the transaction and lose later writes.
      if (classify(error) !== 'other') await closeWriter();
      throw error;
    }
  }

  return {
    dialect,
    location,
    async prepare() {
      try {
        makeFolder(folder);
        await whenUnlocked(() => applyMigrations(file, location));
      } catch (error) {
        if (error instanceof AppError || classify(error) === 'conflict') throw error;
        if (MISSING_BINARY.test(messageOf(error))) throw new AppError('sqlite_not_built', NOT_BUILT, 503);
        throw new AppError('store_refused', `${location} cannot be opened (${causeOf(error)}); check DATA_DIR.`, 503);
      }
    },
    async isDiskFull() {
      const { blocks, bavail, bsize } = await statfs(folder);
      // Some network file systems give no size.
      return blocks > 0 && bavail * bsize < LEAST_FREE_BYTES;
    },
    async read(work) {
      reader ??= connect(file, ['query_only = TRUE', 'cache_size = -32768', 'temp_store = MEMORY']);
      return (await reader).$transaction(work, TRANSACTION_LIMITS);
    },
    write: (work) => writes.add(() => write(work)),
    async close() {
      await writes.onIdle();
      await (await reader)?.$disconnect();
      await closeWriter();
    },
  };
}

async function connect(file: string, pragmas: string[]): Promise<Client> {
  const client = new PrismaClient({ adapter: new PrismaBetterSqlite3({ url: file }), errorFormat: 'minimal' });
  for (const pragma of pragmas) await client.$queryRawUnsafe(`PRAGMA ${pragma}`);
  return client as unknown as Client;
}

/** Waits for another writer on a timer. SQLite's own wait would stop the event loop. */
async function whenUnlocked(attempt: () => Promise<unknown>): Promise<void> {
  const deadline = performance.now() + LOCK_WAIT_SECONDS * 1000;
  for (;;) {
    try {
      await attempt();
      return;
    } catch (error) {
      if (classify(error) !== 'conflict' || performance.now() > deadline) throw error;
      await sleep(2 + Math.random() * 8);
    }
  }
}

async function applyMigrations(file: string, location: string): Promise<void> {
  const database = new Database(file, { timeout: 0 });
  try {
    await migrate({
      engine: 'sqlite',
      location,
      listTables: `SELECT name FROM sqlite_schema WHERE type IN ('table', 'view')`,
      firstColumn: async (query) => database.prepare<[], string>(query).pluck().all(),
      runScript: async (script) => void database.exec(script),
      async exclusively(work) {
        database.pragma('journal_mode = WAL');
        database.exec('BEGIN IMMEDIATE');
        await work();
        database.exec('COMMIT');
      },
    });
  } finally {
    database.close();
  }
}
