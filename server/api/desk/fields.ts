import { z } from 'zod';
import type { Caller } from '@/lib/access';
import { MAX_NOTE_LENGTH } from '@/lib/audit';
import { MAX_ID_LENGTH } from '@/lib/click';
import type { Author } from '@/server/store/accounts/accounts';

/** Half of a surrogate pair has no UTF-8, and SQLite ends a text at a zero. */
const isStorable = (text: string): boolean => !/[\p{Surrogate}\0]/u.test(text);

/** Trimmed, as an id in a click is. */
export const userId = z
  .string()
  .trim()
  .min(1, 'must not be empty')
  .refine((id) => Array.from(id).length <= MAX_ID_LENGTH, `may have up to ${MAX_ID_LENGTH} characters`)
  .refine(isStorable, 'must be well-formed text');

export const note = z
  .string()
  .trim()
  .max(MAX_NOTE_LENGTH, `may have up to ${MAX_NOTE_LENGTH} characters`)
  .refine(isStorable, 'must be well-formed text')
  .nullish()
  .describe('Why, for the audit log.');

export const instant = z.string().describe('An ISO 8601 instant.');

/** For admin routes, whose callers always have a name. */
export function authorOf(caller: Caller, given: { note?: string | null }): Author {
  return { actor: caller.name!, note: given.note || null };
}
