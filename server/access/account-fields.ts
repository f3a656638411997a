import { z } from 'zod';
import { MAX_PASSWORD_LENGTH, MIN_PASSWORD_LENGTH } from '@/lib/accounts';

/** A name as somebody typed it, in the form in which names are stored. */
export const typedName = z.string().trim().normalize('NFKC').toLowerCase().max(64, 'may have up to 64 characters');

/** Lower case, with no space or colon, so that no account can pass for a token or a command in the audit log. */
export const newName = typedName.regex(
  /^[\p{L}\p{N}][\p{L}\p{M}\p{N}._@-]*$/u,
  'must start with a letter or a digit, and may go on with those and . _ @ -',
);

export const newPassword = z
  .string()
  .min(MIN_PASSWORD_LENGTH, `must have at least ${MIN_PASSWORD_LENGTH} characters`)
  .max(MAX_PASSWORD_LENGTH, `may have up to ${MAX_PASSWORD_LENGTH} characters`);
