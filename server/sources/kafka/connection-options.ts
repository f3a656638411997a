import { readFileSync } from 'node:fs';
import type { KafkaConfig, SASLOptions } from 'kafkajs';
import { AppError, messageOf } from '@/server/errors';
import type { Settings } from '@/server/settings';

export type ConnectionOptions = Pick<KafkaConfig, 'ssl' | 'sasl'> & { brokers: string[] };

/** Where the brokers are and how to sign in to them, as kafkajs takes it. */
export function connectionOptions(settings: Settings): ConnectionOptions {
  return { brokers: settings.KAFKA_BROKERS, ssl: tlsOptions(settings), sasl: saslOptions(settings) };
}

function tlsOptions(settings: Settings): ConnectionOptions['ssl'] {
  const [ca, cert, key] = (['KAFKA_TLS_CA_FILE', 'KAFKA_TLS_CERT_FILE', 'KAFKA_TLS_KEY_FILE'] as const).map((name) =>
    readPem(name, settings[name]),
  );
  if (!cert !== !key) throw new AppError('bad_setting', 'Set both KAFKA_TLS_CERT_FILE and KAFKA_TLS_KEY_FILE.');
  if (!(settings.KAFKA_TLS ?? Boolean(ca ?? cert))) return undefined;
  if (settings.KAFKA_TLS_VERIFY_HOST) return { ca, cert, key };
  // Anybody can get a certificate from one of the CAs that Node trusts.
  if (!ca) throw new AppError('bad_setting', "KAFKA_TLS_VERIFY_HOST=false needs the brokers' CA in KAFKA_TLS_CA_FILE.");
  return { ca, cert, key, checkServerIdentity: () => undefined };
}

function readPem(name: string, path: string | undefined): string | undefined {
  if (!path) return undefined;
  let text: string;
  try {
    text = readFileSync(path, 'utf8');
  } catch (error) {
    throw new AppError('bad_setting', `${name} cannot be read (${messageOf(error)}).`);
  }
  if (text.includes('-----BEGIN ')) return text;
  throw new AppError('bad_setting', `${name} must be a PEM file, and ${path} is not; convert a JKS or PKCS12 store.`);
}

function saslOptions(settings: Settings): ConnectionOptions['sasl'] {
  const { KAFKA_SASL_MECHANISM: mechanism, KAFKA_SASL_USERNAME: username, KAFKA_SASL_PASSWORD: password } = settings;
  if (!mechanism && !username && !password) return undefined;
  if (mechanism && username && password) return { mechanism, username, password } as SASLOptions;
  throw new AppError(
    'bad_setting',
    'Signing in to Kafka takes all of KAFKA_SASL_MECHANISM, KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD.',
  );
}
