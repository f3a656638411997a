import { PrismaMariaDb } from '@prisma/adapter-mariadb';
import { type Connection, type ConnectionConfig, createConnection } from 'mariadb';
import { AppError } from '@/server/errors';
import { PrismaClient } from '@/server/store/generated/mysql/client';
import { type Client, type Engine, TRANSACTION_LIMITS } from './engine';
import { causeOf, classify } from './failures';
import { migrate } from './migrations';
import { mysqlDialect, NUMBERS } from './mysql-dialect';
import { connectionConfig } from './mysql-url';

const UNKNOWN_DATABASE = 1049;
const STALLED_WRITER_SECONDS = 10;

export function mysqlEngine(url: string): Engine {
  const config = connectionConfig(url);
  const location = `The database ${config.database} at ${config.host}:${config.port}`;
  let reader: Client | undefined;
  let writer: Client | undefined;
  let idleLimit = 'wait_timeout';
  let hasNumbers = false;

  return {
    dialect: mysqlDialect(() => hasNumbers),
    location,
    async prepare() {
      let connection: Connection | undefined;
      try {
        connection = await connectOrCreate(config);
        connection.on('error', () => {}); // The statement that is running reports it.
        if (connection.info?.isMariaDB()) idleLimit = 'idle_transaction_timeout';
        await applyMigrations(connection, location);
        hasNumbers = await connection.query(`SELECT seq FROM ${NUMBERS} WHERE seq < 1`).then(Boolean, () => false);
      } catch (error) {
        if (error instanceof AppError || classify(error) !== 'other') throw error;
        throw new AppError(
          'store_refused',
          `${location} refused AdPulse (${causeOf(error)}); check DATABASE_URL.`,
          503,
        );
      } finally {
        await connection?.end().catch(() => {});
      }
    },
    read(work) {
      reader ??= pooledClient(config, ['SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ']);
      return reader.$transaction(work, TRANSACTION_LIMITS);
    },
    write(work) {
      writer ??= pooledClient(config, [
        // No gap locks, and each statement sees what was committed while it waited for a lock.
        'SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED',
        // A paused process must not keep its locks, whether it stopped between statements or within one.
        `SET SESSION ${[idleLimit, 'net_read_timeout', 'net_write_timeout'].map((name) => `${name} = ${STALLED_WRITER_SECONDS}`)}`,
        `SET SESSION innodb_lock_wait_timeout = ${STALLED_WRITER_SECONDS * 3}`,
      ]);
      return writer.$transaction(work, TRANSACTION_LIMITS);
    },
    async close() {
      await Promise.all([reader?.$disconnect(), writer?.$disconnect()]);
    },
  };
}

function pooledClient(config: ConnectionConfig, initSql: string[]): Client {
  const adapter = new PrismaMariaDb({
    connectionLimit: 8,
    minimumIdle: 1,
    idleTimeout: 60,
    acquireTimeout: 5000,
    // The driver would otherwise wait for ever on a host that vanished.
    socketTimeout: 120_000,
    // A reset would undo initSql.
    resetAfterUse: false,
    initSql,
    ...config,
  });
  return new PrismaClient({ adapter, errorFormat: 'minimal' });
}

async function connectOrCreate(config: ConnectionConfig): Promise<Connection> {
  const direct = { ...config, multipleStatements: true };
  try {
    return await createConnection(direct);
  } catch (error) {
    if ((error as { errno?: number }).errno !== UNKNOWN_DATABASE) throw error;
  }
  const server = await createConnection({ ...direct, database: undefined });
  try {
    await server.query(`CREATE DATABASE IF NOT EXISTS ${server.escapeId(config.database!)} CHARACTER SET utf8mb4`);
  } finally {
    await server.end();
  }
  return createConnection(direct);
}

function applyMigrations(connection: Connection, location: string): Promise<void> {
  const firstColumn = async (query: string): Promise<string[]> =>
    (await connection.query<unknown[][]>({ sql: query, rowsAsArray: true })).map(([cell]) => String(cell));
  return migrate({
    engine: 'mysql',
    location,
    listTables: 'SHOW TABLES',
    firstColumn,
    runScript: (script) => connection.query(script),
    async exclusively(work) {
      // The lock goes when the connection does.
      const [granted] = await firstColumn(`SELECT GET_LOCK(CONCAT('adpulse:', LEFT(DATABASE(), 56)), 600)`);
      if (granted !== '1')
        throw new AppError('store_busy', `${location} is still being migrated by another instance.`, 503);
      await work();
    },
  });
}
