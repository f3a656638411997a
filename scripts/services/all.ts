import { startKafka } from './kafka';
import { startMariadb } from './mariadb';
import { startRedis } from './redis';

const STARTERS = { TEST_KAFKA_BROKERS: startKafka, TEST_MYSQL_URL: startMariadb, TEST_REDIS_URL: startRedis };

/**
 * Starts each service that its variable in `given` does not already point at, and resolves to all three variables.
 * They are stopped when this process exits.
 */
export async function startServices(given: Record<string, string | undefined>): Promise<Record<string, string>> {
  const entries = Object.entries(STARTERS).map(async ([name, start]) => [name, given[name] || (await start()).address]);
  return Object.fromEntries(await Promise.all(entries));
}
