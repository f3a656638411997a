import { z } from 'zod';
import { canonicalRange } from '@/server/addresses';
import { flag, list, wholeNumber } from './fields';

function isSiteRoot(text: string): boolean {
  const url = URL.parse(text);
  return url !== null && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`;
}

export const siteRoot = z
  .string()
  .refine(isSiteRoot, 'must be an address with no path, such as https://ads.example.com')
  .transform((text) => new URL(text).origin);

const token = z
  .string()
  .trim()
  .regex(/^[ -~]+$/, 'must be plain ASCII, since it travels in a header');

export const accessSettings = {
  ADMIN_PASSWORD: z.string().optional(),
  ADMIN_TOKEN: token.optional(),
  INGEST_TOKEN: token.optional(),
  PUBLIC_URL: siteRoot.optional(),
  ALLOWED_HOSTS: list
    .refine(
      (names) => names.every((name) => !/[/*]/.test(name) && URL.canParse(`http://${name}`)),
      'must be host names with commas between them, such as adpulse,ads.internal',
    )
    .transform((names) => names.map((name) => new URL(`http://${name}`).hostname))
    .default([]),
  TRUSTED_PROXIES: list
    .refine(
      (ranges) => ranges.every(canonicalRange),
      'must be IP addresses or CIDR ranges with commas between them, such as 127.0.0.1,10.0.0.0/8',
    )
    .default([]),
  PUBLIC_DASHBOARDS: flag.default(false),
  SESSION_HOURS: wholeNumber(1, 24 * 365).default(24 * 7),
};
