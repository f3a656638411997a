import { z } from 'zod';
import { FILTER_NAMES } from '@/lib/corrections';
import { nullableText } from './fields';

/** A field that the rows are not grouped by is null. `gross` is `counted + filtered`. */
export const trafficRowSchema = z.object({
  date: nullableText,
  adId: nullableText,
  name: nullableText,
  advertiser: nullableText,
  gross: z.int(),
  filtered: z.int(),
  byRule: z.record(z.enum(FILTER_NAMES), z.int()),
  counted: z.int(),
  owed: z
    .int()
    .nullable()
    .describe(
      'The part of counted that came from users who were blocked afterwards. Null when the split is finer than ad and day, and the click log cannot give it.',
    ),
  incomplete: z
    .boolean()
    .describe(
      'Per-user counters were dropped, so later blocks have added nothing to owed; or the row needs the click log for a day that the log does not wholly cover.',
    ),
  billable: z.int().nullable().describe('counted - owed'),
  spend: nullableText.optional().describe('As in /breakdown. It is left out where no money is shown.'),
});

export type TrafficRow = z.infer<typeof trafficRowSchema>;
