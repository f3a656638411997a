import { z } from 'zod';
import { byName, EXTRA_NAMES } from '@/lib/fields';
import { auditRowSchema } from './audit';
import { adSchema } from './catalogue';
import { instant, nullableText } from './fields';

export const loggedClickSchema = z.object({
  time: instant,
  province: z.string(),
  city: z.string(),
  userId: z.string(),
  adId: z.string(),
  ip: nullableText,
  verdict: z.string().describe('counted, or the name of the rule that filtered the click.'),
  ...byName(EXTRA_NAMES, () => nullableText),
  source: z.string().describe('Where the click came from, such as http or kafka:AdClicked.'),
  adName: nullableText,
  owed: z.boolean().nullable().optional().describe('With withOwed=true. Null where the log cannot say.'),
});

export const clickLogPageSchema = z.object({
  rows: z.array(loggedClickSchema),
  next: z.string().nullable(),
  incompleteDays: z.array(z.iso.date()).optional().describe('Days among these that the log does not wholly cover.'),
});

const counts = { counted: z.int(), filtered: z.int() };
const TOP = 'The 50 with the most clicks.';

export const clickSummarySchema = z.object({
  masked: z.boolean(),
  ...counts,
  owed: z.int().nullable().describe('Null where the log cannot say.'),
  billable: z.int().nullable(),
  users: z.int().describe('How many different users the clicks have.'),
  byVerdict: z.record(z.string(), z.int()),
  timeline: z
    .array(z.object({ at: z.int().describe('Epoch milliseconds.'), until: z.int().describe('Inclusive.'), ...counts }))
    .describe('Even steps from the first click to the last.'),
  gaps: z
    .array(z.object({ underSeconds: z.int().nullable(), clicks: z.int() }))
    .describe(
      'For one user or IP: the clicks by how long after the one before they came. The last group has no upper bound.',
    ),
  medianGapMs: z.number().nullable(),
  ads: z.array(z.object({ ...adSchema.shape, ...counts })).describe(TOP),
  topUsers: z.array(z.object({ userId: z.string(), ...counts })).describe(TOP),
  topNetworks: z.array(z.object({ network: z.string(), users: z.int(), ...counts })).describe(TOP),
  history: z
    .array(auditRowSchema)
    .describe('For one user or IP, unmasked: the newest blocks, unblocks and expiries of those users.'),
  incompleteDays: z.array(z.iso.date()).describe('Days among these that the log does not wholly cover.'),
});

export type ClickSummary = z.infer<typeof clickSummarySchema>;
export type LoggedClick = z.infer<typeof loggedClickSchema>;
export type ClickLogPage = z.infer<typeof clickLogPageSchema>;
