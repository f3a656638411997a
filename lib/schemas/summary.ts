import { z } from 'zod';

/** How conversions ended: `received = accepted + duplicates + rejected`. */
export const conversionSummarySchema = z.object({
  received: z.int(),
  accepted: z.int(),
  duplicates: z.int().describe('Conversions that had been received before.'),
  rejected: z.int(),
});

/** How lines ended: `received = counted + filtered + rejected`. */
export const summarySchema = z.object({
  received: z.int(),
  counted: z.int(),
  filtered: z.int(),
  rejected: z.int(),
  impressions: z.int().describe('Lines that said that an ad was shown. They are not received.'),
  skipped: z.int().describe('Lines that were some other event. They are not received.'),
});

/** Of one request or file. */
export const sourceSummarySchema = summarySchema.extend({
  conversions: conversionSummarySchema
    .optional()
    .describe('Only where conversions are read. They are in none of the other figures.'),
});
