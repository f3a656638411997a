import { z } from 'zod';

export const rejectionRowSchema = z.object({
  id: z.int(),
  rejectedAt: z.iso.datetime(),
  source: z.string(),
  position: z.string(),
  text: z.string(),
  reason: z.string(),
  detail: z.string(),
  isConversion: z.boolean().optional().describe('True for a line that was sent as a conversion.'),
});

/** `reasons` and `sources` are of the lines that are still kept, the most frequent first. */
export const rejectionSummarySchema = z.object({
  rejected: z.int().describe('Since the store was made, without the conversions'),
  kept: z.int(),
  keptConversions: z.int().optional().describe('Those of the kept lines that are conversions, if there are any'),
  keptAtMost: z.int(),
  reasons: z.array(z.object({ reason: z.string(), lines: z.int() })),
  sources: z.array(z.object({ source: z.string(), lines: z.int() })),
  topics: z.array(z.string()).describe('The Kafka topics that have kept lines'),
});

/** Why a rejected line was not read again. */
export const LEFT_REASONS = ['still_rejected', 'partly_read', 'gone', 'not_the_same', 'read_twice'] as const;

export const rereadResultSchema = z.object({
  topic: z.string(),
  throughId: z.int().describe('The newest rejection that was looked at. Send it to read no more than was previewed.'),
  kept: z.int().describe("The topic's rejected lines that were looked at"),
  reread: z.int().describe('Those of them that are read again, and so stop being rejections'),
  clicks: z.int().describe('What their records now give'),
  impressions: z.int(),
  conversions: z.int().optional().describe('Only when there are some. Duplicates are among them.'),
  skipped: z.int(),
  rejected: z.int(),
  counted: z.int().nullable().describe('Of the clicks. Null in a preview, since the rules judge only stored clicks.'),
  filtered: z.int().nullable(),
  left: z.array(z.object({ reason: z.enum(LEFT_REASONS), lines: z.int() })).describe('The lines that stay rejected'),
  firstClicks: z.array(
    z.object({ time: z.iso.datetime(), province: z.string(), city: z.string(), userId: z.string(), adId: z.string() }),
  ),
  stillRejected: z.string().nullable().describe('Why the first line that is still rejected is'),
  warnings: z.array(z.string()),
});

export type LeftReason = (typeof LEFT_REASONS)[number];
export type RereadResult = z.infer<typeof rereadResultSchema>;
export type RejectionRow = z.infer<typeof rejectionRowSchema>;
export type RejectionSummary = z.infer<typeof rejectionSummarySchema>;
