import { expect, test } from 'vitest';
import { parseSettings } from '@/server/settings';
import { topicReadOptions } from '@/server/settings/input';
import { connectionOptions } from '@/server/sources/kafka/connection-options';

test('brokers may be written with a protocol or without a port', () => {
  const { KAFKA_BROKERS } = parseSettings({ KAFKA_BROKERS: 'PLAINTEXT://one:9093, two ,[::1]:9094,' });
  expect(KAFKA_BROKERS).toEqual(['one:9093', 'two:9092', '[::1]:9094']);
});

test.for([
  ['KAFKA_TIME_FORMAT', 'yyyy-MM-dd HH:mm', { timeFormat: 'yyyy-MM-dd HH:mm' }],
  ['KAFKA_TIME_FORMAT', 'yyyyMMddHH:mm:ss', { timeFormat: 'yyyyMMddHH:mm:ss' }],
  ['KAFKA_TIME_FORMAT', 'yyMMddHH;web:yyyyMMddHH:mm', { timeFormat: 'yyyyMMddHH:mm' }],
  ['KAFKA_TIME_ZONE', '-05:00', { timeZone: 'UTC-5:00' }],
  ['KAFKA_TIME_ZONE', 'app:UTC;web:+08:00', { timeZone: 'UTC+8:00' }],
  ['KAFKA_TIME_SHIFT', 'web:-8h', { timeShift: -8 * 3_600_000 }],
  ['KAFKA_CLICK_WHEN', 'event=ad:tap,open', { clickWhen: { column: 'event', values: ['ad:tap', 'open'] } }],
  ['KAFKA_IMPRESSION_WHEN', 'web:event=shown', { impressionWhen: { column: 'event', values: ['shown'] } }],
  ['KAFKA_IMPRESSION_WHEN', 'app:event=shown', {}],
])('%s=%s is understood for the topic web', ([name, value, options]) => {
  expect(topicReadOptions(parseSettings({ [name]: value }), 'web')).toEqual(options);
});

test.for([
  [{ KAFKA_SCHEMA_REGISTRY_URL: 'registry:8081' }, 'KAFKA_SCHEMA_REGISTRY_URL must be one address'],
  [{ KAFKA_SCHEMA_REGISTRY_URL: 'http://one/,http://two/' }, 'KAFKA_SCHEMA_REGISTRY_URL must be one address'],
  [{ KAFKA_TIME_ZONE: 'web:CST' }, 'KAFKA_TIME_ZONE must be a zone'],
  [{ KAFKA_BROKERS: 'one:9092 two:9092' }, 'KAFKA_BROKERS must be host:port'],
  [{ KAFKA_BROKERS: 'one:70000' }, 'KAFKA_BROKERS must be host:port'],
  [{ KAFKA_TOPICS: 'clicks*' }, 'KAFKA_TOPICS must be topic names'],
  [{ KAFKA_SASL_MECHANISM: 'gssapi' }, 'must be one of plain, scram-sha-256, scram-sha-512'],
  [{ KAFKA_SASL_USERNAME: 'reader' }, 'takes all of KAFKA_SASL_MECHANISM'],
  [{ KAFKA_TLS_CA_FILE: `${import.meta.dirname}/absent.pem` }, 'KAFKA_TLS_CA_FILE cannot be read'],
  [{ KAFKA_TLS: 'true', KAFKA_TLS_VERIFY_HOST: 'false' }, "needs the brokers' CA"],
  [{ KAFKA_TLS_CA_FILE: import.meta.filename }, 'KAFKA_TLS_CA_FILE must be a PEM file'],
])('%j is refused', ([env, message]) => {
  expect(() => connectionOptions(parseSettings(env))).toThrow(message);
});
