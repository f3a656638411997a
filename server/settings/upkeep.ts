import { z } from 'zod';
import { oneOf, wholeNumber } from './fields';

const days = wholeNumber(1, 36_500);

function isRedisUrl(text: string): boolean {
  const url = URL.parse(text);
  return url !== null && /^rediss?:$/.test(url.protocol) && url.hostname !== '' && /^\/?\d*$/.test(url.pathname);
}

export const upkeepSettings = {
  REDIS_URL: z.string().trim().refine(isRedisUrl, 'must look like redis://:password@host:6379/0').optional(),
  REDIS_BLACKLIST_KEY: z.string().trim().default('blacklist'),
  REDIS_LANGUAGE: oneOf('en', 'zh').default('en'),
  REDIS_DAYS: days.default(7),
  RETENTION_COUNTER_DAYS: days.default(30),
  RETENTION_MINUTE_DAYS: days.default(90),
  RETENTION_BATCH_HOURS: wholeNumber(1, 876_000).default(24),
  RETENTION_REJECTIONS: wholeNumber(1, 1_000_000_000).default(100_000),
};
