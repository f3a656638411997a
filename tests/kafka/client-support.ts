import { onTestFinished } from 'vitest';
import { KafkaClient } from '@/server/sources/kafka/client/client';
import { fetchRecords } from '@/server/sources/kafka/client/fetch';
import { RecordCursor } from '@/server/sources/kafka/client/record-cursor';
import { serviceAddress } from '../support/store';

export function testClient() {
  const client = new KafkaClient({ brokers: serviceAddress('TEST_KAFKA_BROKERS').split(','), clientId: 'test' });
  onTestFinished(client.close);
  return client;
}

export async function fetchFrom(client, topic, offset) {
  const [fetched] = await fetchRecords(client, client.options.brokers[0], [{ topic, partition: 0, offset }]);
  return fetched;
}

/** The size of the record batch that begins at `at`. */
export const batchSize = (records, at = 0) => 12 + records.readInt32BE(at + 8);

/** What a cursor yields, as text or the reason for a failure, and where it ends. */
export function readAll(fetched, from, mismatches = new Set()) {
  const cursor = new RecordCursor(fetched, from, mismatches);
  const values = [];
  while (cursor.next()) values.push(cursor.failure?.reason ?? cursor.value.toString());
  return { values, position: cursor.position };
}
