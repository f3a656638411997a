import { z } from 'zod';
import { correctionSchema } from './corrections';
import { BLOCK_REASONS } from '@/lib/rules';
import { auditRowSchema } from './audit';
import { adSchema } from './catalogue';
import { instant, nullableText } from './fields';

/** A user who is blocked now. */
export const blockRowSchema = z.object({
  userId: z.string(),
  reason: z.enum(BLOCK_REASONS),
  adId: nullableText.describe('With clickedAt, province, city and ip: the click that caused an automatic block.'),
  blockedAt: instant,
  clickedAt: instant.nullable(),
  province: nullableText,
  city: nullableText,
  ip: nullableText,
  expiresAt: instant.nullable(),
  filteredSince: z.int().describe("The user's clicks that the blacklist has filtered since."),
  note: nullableText,
});

/** One user's clicks on one ad in one day. */
export const userClicksRowSchema = z.object({
  date: z.string(),
  ...adSchema.shape,
  counted: z.int(),
  spent: z.int().describe("How much of the cap's allowance is used since the last unblock or expiry."),
});

/** The route and the view `evidence`. They also answer for a user who is not blocked. */
export const evidenceSchema = z.object({
  userId: z.string(),
  block: blockRowSchema.nullable(),
  adName: nullableText.describe('The name of the ad whose click caused the block.'),
  place: z.array(z.object({ name: z.string(), zh: z.string() })).describe('The province and the city.'),
  trusted: z.boolean(),
  history: z.array(auditRowSchema).describe('The newest blocks, unblocks and expiries. The audit log has them all.'),
  clicks: z.array(userClicksRowSchema).describe('The newest days first, and in a day the most clicked ads.'),
  clickRows: z.int().describe('How many such rows there are in all.'),
  prunedUntil: nullableText.describe('Days up to this one may be missing from the clicks.'),
});

export const blacklistChangeSchema = z
  .object({ blocked: z.int(), unblocked: z.int(), correction: correctionSchema.optional() })
  .describe('How many users that changed.');

export const blacklistImportSchema = z.object({
  listed: z.int(),
  blocked: z.int().describe('Those who were not yet blocked for good.'),
  notes: z.array(z.string()).optional().describe('Present when ids look as if a program formatted them as numbers.'),
  notesZh: z.array(z.string()).optional().describe('The same in Chinese.'),
  userIds: z.array(z.string()).optional().describe('With dryRun: the different users, unless there are over 10,000.'),
});

export type BlockRow = z.infer<typeof blockRowSchema>;
export type UserClicksRow = z.infer<typeof userClicksRowSchema>;
export type Evidence = z.infer<typeof evidenceSchema>;
export type BlacklistChange = z.infer<typeof blacklistChangeSchema>;
export type BlacklistImport = z.infer<typeof blacklistImportSchema>;
