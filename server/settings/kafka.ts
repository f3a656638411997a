import { z } from 'zod';
import { flag, list, oneOf, wholeNumber } from './fields';

const BROKER = /^(?:[\w.-]+|\[[\da-f:.]+\]):(\d{1,5})$/i;
export const TOPIC = /^[\w.-]{1,249}$/;

/** Takes a broker as Kafka's own settings write it (`PLAINTEXT://host:9092`), or with no port. */
function brokerAddress(written: string): string {
  const address = written.replace(/^(?:PLAINTEXT|SSL|SASL_PLAINTEXT|SASL_SSL|kafka):\/\//i, '');
  return /:\d+$/.test(address) ? address : `${address}:9092`;
}

function isBroker(address: string): boolean {
  const port = Number(BROKER.exec(address)?.[1]);
  return port >= 1 && port <= 65_535;
}

function isRegistryUrl(text: string): boolean {
  return /^https?:\/\//i.test(text) && !/,\s*https?:/i.test(text) && URL.canParse(text);
}

const topics = list
  .transform((names) => [...new Set(names)])
  .refine(
    (names) => names.length > 0 && names.every((name) => TOPIC.test(name)),
    'must be topic names (letters, digits, ".", "_" and "-") with commas between',
  );

export type TopicSettings = Record<'KAFKA_TOPICS' | 'KAFKA_CONVERSION_TOPICS', string[]>;

/** Every topic that is read. */
export function topicsOf({ KAFKA_TOPICS, KAFKA_CONVERSION_TOPICS }: TopicSettings): string[] {
  return [...KAFKA_TOPICS, ...KAFKA_CONVERSION_TOPICS];
}

export const kafkaSettings = {
  KAFKA_BROKERS: list
    .transform((brokers) => brokers.map(brokerAddress))
    .refine((brokers) => brokers.every(isBroker), 'must be host:port addresses with commas between')
    .default([]),
  KAFKA_TOPICS: topics.default(['AdClicked']),
  KAFKA_CONVERSION_TOPICS: topics.default([]),
  KAFKA_GROUP_ID: z.string().trim().default('adpulse'),
  /** How long the group waits for a silent instance before others take its partitions. Brokers allow no less than 6. */
  KAFKA_SESSION_SECONDS: wholeNumber(6, 1800).default(8),
  /** Batches that one instance commits side by side in a backlog. MySQL gives each of them one core. */
  KAFKA_WRITERS: wholeNumber(1, 6).default(2),
  /** When not set, TLS is on if one of its files is given. */
  KAFKA_TLS: flag.optional(),
  KAFKA_TLS_CA_FILE: z.string().optional(),
  KAFKA_TLS_CERT_FILE: z.string().optional(),
  KAFKA_TLS_KEY_FILE: z.string().optional(),
  /** False checks only that KAFKA_TLS_CA_FILE signed the broker's certificate, and not whose it is. */
  KAFKA_TLS_VERIFY_HOST: flag.default(true),
  KAFKA_SASL_MECHANISM: oneOf('plain', 'scram-sha-256', 'scram-sha-512').optional(),
  KAFKA_SASL_USERNAME: z.string().optional(),
  KAFKA_SASL_PASSWORD: z.string().optional(),
  KAFKA_SCHEMA_REGISTRY_URL: z
    .string()
    .trim()
    .refine(isRegistryUrl, 'must be one address such as http://127.0.0.1:8081')
    .optional(),
  KAFKA_SCHEMA_REGISTRY_USERNAME: z.string().optional(),
  KAFKA_SCHEMA_REGISTRY_PASSWORD: z.string().optional(),
  /** A bearer token, which is used in place of a user name and a password. */
  KAFKA_SCHEMA_REGISTRY_TOKEN: z
    .string()
    .trim()
    .regex(/^[!-~]+$/, 'must be the token alone, with no spaces')
    .optional(),
};
