import { PrismaMariaDb } from '@prisma/adapter-mariadb';
import { type ConnectionConfig, createPool, type PoolConnection } from 'mariadb';
import { PrismaClient } from '@/server/store/generated/mysql/client';
import { type Client, LOCK_WAIT_SECONDS } from './engine';
import type { ServerFacts } from './mysql-server';

/** How long a connection is reused before it is asked again whether its server takes writes. */
const RECHECK_MS = 1000;
const PACKET_TOO_LARGE = 1153;

/** One row, with a cell for each way to turn writes off. MySQL and MariaDB each skip the other's comment. */
export const READ_ONLY_QUERY =
  'SELECT @@read_only AS a, @@innodb_read_only AS b /*!80000 , @@transaction_read_only AS c */ /*M! , @@tx_read_only AS c */';

export function isReadOnly([row]: object[]): boolean {
  return Object.values(row!).some((value) => !['0', 'OFF'].includes(String(value)));
}

/** The latest opening of the store. It is opened again after each outage. */
export interface Opening {
  /** From `performance.now()`. */
  at: number;
  server: ServerFacts;
}

export function pooledClient(config: ConnectionConfig, initSql: string[], opening: () => Opening): Client {
  const pool = createPool({
    connectionLimit: 8,
    minimumIdle: 1,
    idleTimeout: 60,
    acquireTimeout: 5000,
    // The driver would otherwise wait for ever on a host that vanished. TCP's probes usually notice much sooner.
    socketTimeout: (LOCK_WAIT_SECONDS + 30) * 1000,
    keepAliveDelay: 5000,
    // A reset would undo initSql.
    resetAfterUse: false,
    // Prisma's own default. Cached statements would count against the server's max_prepared_stmt_count.
    prepareCacheLength: 0,
    initSql,
    ...config,
  });
  const take = pool.getConnection.bind(pool);
  pool.getConnection = async () => {
    for (;;) {
      const connection = await take();
      if (await mayReuse(connection, opening().at)) return adapt(connection, opening().server);
      connection.destroy();
    }
  };
  return new PrismaClient({ adapter: new PrismaMariaDb(pool, { disposeExternalPool: true }), errorFormat: 'minimal' });
}

/** By a connection's `info`, because the pool wraps the connection anew each time it hands it out. */
const checkedAt = new WeakMap<object, number>();

/**
 * In a failover the old primary turns read-only and keeps its connections, while its name moves to the new one. Writes
 * on those connections would fail for ever and reads would be stale. A new connection is used wherever it leads, which
 * keeps reads working while there is no primary.
 */
async function mayReuse(connection: PoolConnection, openedAt: number): Promise<boolean> {
  const last = checkedAt.get(connection.info!);
  // A connection from before an outage may still have the server settings that caused it.
  if (last !== undefined && last < openedAt) return false;
  if (last !== undefined && performance.now() - last < RECHECK_MS) return true;
  checkedAt.set(connection.info!, performance.now());
  if (last === undefined) return true;
  const rows = await connection.query<object[]>(READ_ONLY_QUERY).catch(() => undefined);
  return rows !== undefined && !isReadOnly(rows);
}

const isWholeNumber = (value: unknown): boolean => typeof value === 'bigint' || Number.isSafeInteger(value);

/** Preparing takes three messages in place of one, so it is left out where every parameter is a whole number. */
function adapt(connection: PoolConnection, server: ServerFacts): PoolConnection {
  const execute = connection.execute.bind(connection);
  connection.execute = <T>(...[statement, given]: Parameters<PoolConnection['execute']>) => {
    const values = (given ?? []) as unknown[];
    if (values.every(isWholeNumber)) return connection.query<T>(statement, values);
    return execute<T>(statement, values).catch((error: unknown) =>
      Promise.reject(ifOversized(values, server) ?? error),
    );
  };
  return connection;
}

/** The server hangs up on a statement that is too large, which would pass for an outage and be tried for ever. */
function ifOversized(values: unknown[], { maxAllowedPacket }: ServerFacts): Error | undefined {
  let bytes = 0;
  for (const value of values) {
    if (typeof value === 'string' || value instanceof Uint8Array) bytes += Buffer.byteLength(value);
  }
  if (bytes < maxAllowedPacket) return undefined;
  const sqlMessage = `a statement of ${bytes} bytes is larger than max_allowed_packet`;
  return Object.assign(new Error(sqlMessage), { errno: PACKET_TOO_LARGE, sqlMessage, sqlState: null });
}
