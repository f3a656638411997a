// The broker and the database that every contender of one run shares.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { pipeline } from 'node:stream/promises';
import { createConnection } from 'mariadb';
import { startKafka } from '@/scripts/services/kafka';
import { javaArgs } from '@/scripts/services/kafka-jars';
import { startMariadb } from '@/scripts/services/mariadb';
import { execute } from '@/scripts/services/service';
import { type Load, loadText, userId } from './load';

export const PARTITIONS = 6;
/** The pool holds a day of the largest load. Durability is left at its default, a flush at every commit. */
export const MARIADB_SETTINGS = { 'innodb-buffer-pool-size': '4G', 'innodb-log-file-size': '1G' };

export interface Database {
  url: string;
  jdbcUrl: string;
  query(statement: string, values?: unknown[]): Promise<unknown[][]>;
}

export interface Lab {
  brokers: string;
  databasePid: number;
  /** Makes an empty database, and drops it afterwards. */
  withDatabase<T>(work: (database: Database) => Promise<T>): Promise<T>;
  newTopic(): Promise<string>;
  /** A topic that holds the load, keyed by user. */
  fill(load: Load, format?: (line: string, user: number) => string): Promise<string>;
  stop(): Promise<void>;
}

const newName = (): string => `bench_${randomUUID().slice(0, 8)}`;

export async function startLab(): Promise<Lab> {
  const [kafka, mariadb] = await Promise.all([startKafka(), startMariadb({ settings: MARIADB_SETTINGS })]);
  const brokers = kafka.address;

  async function newTopic(): Promise<string> {
    const topic = newName();
    const args = ['--bootstrap-server', brokers, '--create', '--topic', topic, '--partitions', `${PARTITIONS}`];
    await execute('java', await javaArgs('org.apache.kafka.tools.TopicCommand', args));
    return topic;
  }

  return {
    brokers,
    databasePid: mariadb.pid!,
    newTopic,
    async withDatabase(work) {
      const name = newName();
      const connection = await createConnection({
        host: '127.0.0.1',
        port: mariadb.port,
        user: 'root',
        multipleStatements: true,
      });
      await connection.query(`CREATE DATABASE ${name}; USE ${name}`);
      try {
        return await work({
          url: `${mariadb.address}/${name}`,
          jdbcUrl: `jdbc:mariadb://127.0.0.1:${mariadb.port}/${name}?user=root&transactionIsolation=READ-COMMITTED`,
          query: (sql, values) => connection.query({ sql, rowsAsArray: true }, values),
        });
      } finally {
        await connection.query(`DROP DATABASE ${name}`);
        await connection.end();
      }
    },
    async fill(load, format = (line) => line) {
      const topic = await newTopic();
      const options = ['batch.size=65536', 'enable.idempotence=true'].flatMap((option) => ['-X', option]);
      const kcat = spawn('kcat', ['-P', '-b', brokers, '-t', topic, '-K', '|', ...options], { stdio: ['pipe', 2, 2] });
      const text = loadText(load, (line, { user }) => `${userId(user)}|${format(line, user)}`);
      const [[code]] = await Promise.all([once(kcat, 'exit'), pipeline(text, kcat.stdin!)]);
      if (code !== 0) throw new Error('kcat could not fill the topic');
      return topic;
    },
    stop: async () => void (await Promise.all([kafka.stop(), mariadb.stop()])),
  };
}
