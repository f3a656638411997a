import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startKafka } from '@/scripts/services/kafka';
import { execute, freePort, serviceFolder } from '@/scripts/services/service';
import { newTopic, newTopicName } from '../support/kafka';
import { lines, startConsumer } from './consumer-support';

const folder = serviceFolder('tls');
const file = (name) => join(folder, name);
const ports = {};
let kafka, topic;

async function selfSign(name) {
  const args = `req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=${name} -addext subjectAltName=IP:127.0.0.1`;
  await execute('openssl', [...args.split(' '), '-keyout', file(`${name}.key`), '-out', file(`${name}.pem`)]);
}

beforeAll(async () => {
  await Promise.all([selfSign('broker'), selfSign('client')]);
  writeFileSync(file('keystore.pem'), ['broker.key', 'broker.pem'].map((name) => readFileSync(file(name))).join(''));
  for (const protocol of ['SSL', 'SASL_SSL', 'SASL_PLAINTEXT']) ports[protocol] = await freePort();
  const logins = {
    plain: 'plain.PlainLoginModule required user_reader="pass word";',
    'scram-sha-256': 'scram.ScramLoginModule required;',
    'scram-sha-512': 'scram.ScramLoginModule required;',
  };
  const jaas = ['sasl_ssl', 'sasl_plaintext'].flatMap((listener) =>
    Object.entries(logins).map(([mechanism, login]) => [
      `listener.name.${listener}.${mechanism}.sasl.jaas.config`,
      `org.apache.kafka.common.security.${login}`,
    ]),
  );
  kafka = await startKafka({
    listeners: ports,
    properties: {
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.location': file('keystore.pem'),
      'ssl.truststore.type': 'PEM',
      'ssl.truststore.location': file('client.pem'),
      'listener.name.ssl.ssl.client.auth': 'required',
      'sasl.enabled.mechanisms': 'PLAIN,SCRAM-SHA-256,SCRAM-SHA-512',
      ...Object.fromEntries(jaas),
    },
    formatArgs: [256, 512].map((bits) => `--add-scram=SCRAM-SHA-${bits}=[name=reader,password=pass word]`),
  });
  topic = await newTopic({ brokers: kafka.address });
  await topic.produce(lines(3));
}, 300_000);

afterAll(async () => {
  await kafka?.stop();
  rmSync(folder, { recursive: true });
});

const TRUST = { KAFKA_TLS_CA_FILE: file('broker.pem') };
const IDENTITY = { KAFKA_TLS_CERT_FILE: file('client.pem'), KAFKA_TLS_KEY_FILE: file('client.key') };
const signIn = (mechanism, password = 'pass word') => ({
  KAFKA_SASL_MECHANISM: mechanism,
  KAFKA_SASL_USERNAME: 'reader',
  KAFKA_SASL_PASSWORD: password,
});
/** The broker's certificate does not name this host. */
const UNNAMED = { host: 'localhost', ...signIn('plain') };
const ANY_HOST = { ...UNNAMED, KAFKA_TLS_VERIFY_HOST: 'false' };
const connect = (listener, { host = '127.0.0.1', ...env }) =>
  startConsumer({
    ...topic.env,
    KAFKA_BROKERS: `${host}:${ports[listener]}`,
    KAFKA_GROUP_ID: newTopicName(),
    ...env,
  });

test.for([
  ['TLS with a client certificate', 'SSL', { ...TRUST, ...IDENTITY }],
  ['PLAIN over TLS', 'SASL_SSL', { ...TRUST, ...signIn('PLAIN') }],
  ['SCRAM-SHA-512 over TLS', 'SASL_SSL', { ...TRUST, ...signIn('SCRAM-SHA-512') }],
  ['TLS with only the CA checked', 'SASL_SSL', { ...TRUST, ...ANY_HOST }],
  ['SCRAM-SHA-256 without TLS', 'SASL_PLAINTEXT', signIn('scram-sha-256')],
])('clicks are read through %s', async ([, listener, env]) => {
  const consumer = await connect(listener, env);
  await consumer.untilReceived(3);
  await expect.poll(consumer.status).toMatchObject({ partitions: [{ storedOffset: 3 }], problem: null });
});

test.for([
  ['a wrong PLAIN password', 'SASL_PLAINTEXT', signIn('plain', 'wrong-secret'), 'KAFKA_SASL_PASSWORD'],
  [
    'a wrong SCRAM password',
    'SASL_SSL',
    { ...TRUST, ...signIn('scram-sha-512', 'wrong-secret') },
    'KAFKA_SASL_PASSWORD',
  ],
  ['no sign-in', 'SASL_PLAINTEXT', {}, 'KAFKA_SASL'],
  ['an untrusted broker', 'SASL_SSL', { KAFKA_TLS: 'true', ...signIn('plain') }, 'KAFKA_TLS'],
  ['a host that the certificate does not name', 'SASL_SSL', { ...TRUST, ...UNNAMED }, 'KAFKA_TLS_VERIFY_HOST=false'],
  [
    'another CA, with the host unchecked',
    'SASL_SSL',
    { KAFKA_TLS_CA_FILE: file('client.pem'), ...ANY_HOST },
    'KAFKA_TLS',
  ],
  ['no client certificate', 'SSL', TRUST, 'KAFKA_TLS'],
  ['no TLS', 'SSL', {}, 'KAFKA_TLS'],
  ['TLS to a plain port', 'SASL_PLAINTEXT', { ...TRUST, ...signIn('plain') }, 'KAFKA_TLS'],
])('%s is a problem that names the setting', async ([, listener, env, setting]) => {
  const consumer = await connect(listener, env);
  await expect.poll(async () => (await consumer.status()).problem?.message ?? '').toContain(setting);
  expect((await consumer.status()).problem.message).not.toContain('wrong-secret');
  expect((await consumer.totals()).received).toBe(0);
});
