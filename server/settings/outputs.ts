// Where AdPulse sends things by itself, apart from Redis.
import { z } from 'zod';

export const outputSettings = {
  SMTP_URL: z
    .string()
    .trim()
    .refine(
      (text) => /^smtps?:$/.test(URL.parse(text)?.protocol ?? ''),
      'must look like smtps://user:password@host:465',
    )
    .optional(),
  SMTP_FROM: z.string().trim().includes('@', { error: 'must be an email address' }).optional(),
};
