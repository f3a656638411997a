// What AdPulse needs of a MySQL or MariaDB server. It is checked before the first write.
import type { Connection } from 'mariadb';

const MB = 1024 * 1024;
/** The first releases with JSON_TABLE, as major, minor and patch. */
const OLDEST = { MySQL: [8, 0, 11], MariaDB: [10, 6, 0] };
/** Room for the largest statement that bulk.ts makes. */
const SMALLEST_PACKET = 4 * MB;

export interface ServerFacts {
  version: string;
  /** Undefined when there is no binary log. */
  binlogFormat: string | undefined;
  maxAllowedPacket: number;
}

/** Unlike `SELECT @@name`, this does not fail on a server that lacks one of the variables. */
export async function readServerFacts(connection: Connection): Promise<ServerFacts> {
  const rows = await connection.query<[string, string][]>({
    sql: `SHOW VARIABLES WHERE Variable_name IN ('version', 'log_bin', 'binlog_format', 'max_allowed_packet')`,
    rowsAsArray: true,
  });
  const variables = Object.fromEntries(rows);
  return {
    version: variables.version ?? '',
    binlogFormat: variables.log_bin === 'ON' ? variables.binlog_format : undefined,
    maxAllowedPacket: Number(variables.max_allowed_packet),
  };
}

export const isMariadb = ({ version }: ServerFacts): boolean => version.includes('MariaDB');

/** The rest of a sentence that starts with the database's name. Undefined for a server that will do. */
export function serverProblem(facts: ServerFacts): string | undefined {
  const { version, binlogFormat, maxAllowedPacket } = facts;
  const supported = 'use MySQL 8.0 or later, or MariaDB 10.6 or later';
  if (/TiDB/i.test(version)) return `is TiDB, which lacks the JSON_TABLE that AdPulse needs; ${supported}`;
  const product = isMariadb(facts) ? 'MariaDB' : 'MySQL';
  const numbers = version.split('.').map((part) => parseInt(part));
  const difference = OLDEST[product].map((oldest, index) => numbers[index]! - oldest).find(Boolean) ?? 0;
  if (difference < 0) return `is ${product} ${version.split('-')[0]}, which is too old for AdPulse; ${supported}`;
  if (binlogFormat === 'STATEMENT') {
    return "has binlog_format=STATEMENT, which cannot log AdPulse's READ COMMITTED transactions; set binlog_format=ROW";
  }
  if (maxAllowedPacket < SMALLEST_PACKET) {
    return `has max_allowed_packet=${maxAllowedPacket}, and AdPulse needs at least 4M; set max_allowed_packet=64M`;
  }
  return undefined;
}
