import { startKafka } from './kafka';
import { startMariadb } from './mariadb';
import { startRedis } from './redis';

/** Each test makes a database of its own, and nothing here has to outlive a power cut. */
const QUICK_TABLES = { 'innodb-file-per-table': 0, 'innodb-flush-log-at-trx-commit': 0, 'debug-no-sync': 1 };

const STARTERS = {
  TEST_KAFKA_BROKERS: startKafka,
  TEST_MYSQL_URL: () => startMariadb({ settings: QUICK_TABLES }),
  TEST_REDIS_URL: startRedis,
};

/**
 * Starts each service that its variable in `given` does not already point at, and resolves to all three variables.
 * They are stopped when this process exits.
 */
export async function startServices(given: Record<string, string | undefined>): Promise<Record<string, string>> {
  const entries = Object.entries(STARTERS).map(async ([name, start]) => [name, given[name] || (await start()).address]);
  return Object.fromEntries(await Promise.all(entries));
}
