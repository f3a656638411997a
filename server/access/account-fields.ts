import { z } from 'zod';
import type { Grant, Role } from '@/lib/access';
import { MAX_PASSWORD_LENGTH, MIN_PASSWORD_LENGTH } from '@/lib/accounts';
import { AppError } from '@/server/errors';

/** A name as somebody typed it, in the form in which names are stored. */
export const typedName = z.string().trim().normalize('NFKC').toLowerCase().max(64, 'may have up to 64 characters');

/** Lower case, with no space or colon, so that no account can pass for a token or a command in the audit log. */
export const newName = typedName.regex(
  /^[\p{L}\p{N}][\p{L}\p{M}\p{N}._@-]*$/u,
  'must start with a letter or a digit, and may go on with those and . _ @ -',
);

export const advertiserName = z
  .string()
  .trim()
  .min(1, 'must not be empty')
  .max(255, 'may have up to 255 characters')
  .describe('With the role advertiser: whose data it may see, as the ad catalogue spells it.');

/** Refuses a login that was meant for one advertiser and would see them all, and the reverse. */
export function grantOf<Given extends Role>(given: {
  role: Given;
  advertiser?: string | null;
}): Grant & { role: Given } {
  const { role, advertiser = null } = given;
  if (role === 'advertiser' && advertiser === null) {
    throw new AppError(
      'bad_request',
      'The role advertiser needs "advertiser", the name of the one whose data it may see.',
    );
  }
  if (role !== 'advertiser' && advertiser !== null) {
    throw new AppError(
      'bad_request',
      `"advertiser" goes only with the role advertiser. The role ${role} is not kept to one.`,
    );
  }
  return { role, advertiser };
}

export const newPassword = z
  .string()
  .min(MIN_PASSWORD_LENGTH, `must have at least ${MIN_PASSWORD_LENGTH} characters`)
  .max(MAX_PASSWORD_LENGTH, `may have up to ${MAX_PASSWORD_LENGTH} characters`);
