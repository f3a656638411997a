import { resolve } from 'node:path';
import { z } from 'zod';
import { oneOf, wholeNumber } from './fields';

function isTimeZone(name: string): boolean {
  try {
    new Intl.DateTimeFormat('en', { timeZone: name });
    return true;
  } catch {
    return false;
  }
}

function isMysqlUrl(text: string): boolean {
  const url = URL.parse(text);
  return url !== null && /^(mysql|mariadb):$/.test(url.protocol) && url.hostname !== '' && url.pathname.length > 1;
}

export const mysqlUrl = z
  .string()
  .refine(
    isMysqlUrl,
    'must look like mysql://user:password@host:3306/database, with any /, ? or # in the password percent-encoded',
  );

export const coreSettings = {
  DATA_DIR: z
    .string()
    .transform((path) => resolve(path))
    .prefault('./data'),
  DATABASE_URL: mysqlUrl.optional(),
  HOST: z.string().default('127.0.0.1'),
  PORT: wholeNumber(0, 65_535).default(3000),
  TIME_ZONE: z
    .string()
    .refine(isTimeZone, { error: ({ input }) => `must be an IANA name such as Asia/Shanghai, and "${input}" is not` })
    .default(() => new Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC'),
  CURRENCY: z
    .string()
    .toUpperCase()
    .refine((code) => Intl.supportedValuesOf('currency').includes(code), {
      error: ({ input }) => `must be an ISO code such as CNY or USD, and "${input}" is not`,
    })
    .default('CNY'),
  DAILY_CLICK_CAP: wholeNumber(1, 1_000_000_000).default(100),
  ATTRIBUTION_DAYS: wholeNumber(1, 365).default(7),
  /** `web` reads no Kafka. `pipeline` serves only the health routes and metrics, and `links` tracking links too. */
  INSTANCE_ROLE: oneOf('all', 'web', 'pipeline', 'links').default('all'),
  LOG_LEVEL: oneOf('debug', 'info', 'warn', 'error', 'silent').default('info'),
};
