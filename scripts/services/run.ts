// `npm run services`: Kafka, MariaDB and Redis for development, until Ctrl-C.
import { startServices } from './all';

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(0));

console.error('Starting Kafka, MariaDB and Redis…');
const addresses = await startServices({});
for (const [name, address] of Object.entries(addresses)) console.log(`export ${name}=${address}`);
console.error(`
The lines above point "npm test" at these services. To run AdPulse on them:
  KAFKA_BROKERS=${addresses.TEST_KAFKA_BROKERS} DATABASE_URL=${addresses.TEST_MYSQL_URL}/adpulse npm start
Ctrl-C stops them and removes their data.`);
