import { expect, test } from 'vitest';
import { parseSettings } from '@/server/settings';
import { connectionOptions } from '@/server/sources/kafka/connection-options';

test('brokers may be written with a protocol or without a port', () => {
  const { KAFKA_BROKERS } = parseSettings({ KAFKA_BROKERS: 'PLAINTEXT://one:9093, two ,[::1]:9094,' });
  expect(KAFKA_BROKERS).toEqual(['one:9093', 'two:9092', '[::1]:9094']);
});

test.for([
  [{ KAFKA_BROKERS: 'one:9092 two:9092' }, 'KAFKA_BROKERS must be host:port'],
  [{ KAFKA_BROKERS: 'one:70000' }, 'KAFKA_BROKERS must be host:port'],
  [{ KAFKA_TOPICS: 'clicks*' }, 'KAFKA_TOPICS must be topic names'],
  [{ KAFKA_SASL_MECHANISM: 'gssapi' }, 'must be one of plain, scram-sha-256, scram-sha-512'],
  [{ KAFKA_SASL_USERNAME: 'reader' }, 'takes all of KAFKA_SASL_MECHANISM'],
  [{ KAFKA_TLS_CA_FILE: `${import.meta.dirname}/absent.pem` }, 'KAFKA_TLS_CA_FILE cannot be read'],
  [{ KAFKA_TLS_CA_FILE: import.meta.filename }, 'KAFKA_TLS_CA_FILE must be a PEM file'],
])('%j is refused', ([env, message]) => {
  expect(() => connectionOptions(parseSettings(env))).toThrow(message);
});
