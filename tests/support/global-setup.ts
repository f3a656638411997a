import { randomUUID } from 'node:crypto';
import { queryMysql, SERVER_VARIABLES } from './store';

/** Gives this run's reused databases a prefix of their own, and drops them at its end. */
export default function setUp() {
  const prefix = (process.env.TEST_DATABASE_PREFIX = `adpulse_test_${randomUUID().slice(0, 8)}`);
  return async () => {
    for (const address of Object.values(SERVER_VARIABLES).flatMap((name) => process.env[name] || [])) {
      const url = new URL('/mysql', address).href;
      const names = (await queryMysql(url, `SHOW DATABASES LIKE '${prefix}%'`)).flatMap(Object.values);
      for (const name of names) await queryMysql(url, `DROP DATABASE ${name}`);
    }
  };
}
