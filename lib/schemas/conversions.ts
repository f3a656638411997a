import { z } from 'zod';
import { CONVERSION_STATES, UNATTRIBUTED_REASONS } from '@/lib/conversions';
import { instant, nullableText } from './fields';

export const conversionRowSchema = z.object({
  id: z.int().describe('Ids rise in the order of arrival.'),
  orderId: nullableText,
  state: z.enum(CONVERSION_STATES),
  reason: z.enum(UNATTRIBUTED_REASONS).nullable().describe('Why it is unattributed.'),
  adId: nullableText.describe('The ad that it is credited to. Null unless it is attributed.'),
  advertiser: nullableText.describe('Whose order it is, when that is known.'),
  time: instant,
  receivedAt: instant,
  value: nullableText.optional().describe('A decimal amount. Left out for callers who may not see money.'),
  userId: nullableText.optional().describe('Left out, like clickId, for callers who may not use the fraud desk.'),
  clickId: nullableText.optional(),
  clickTime: instant.nullable().describe('Of the click that it is credited to, or that explains the reason.'),
  clickAdId: nullableText,
  channel: nullableText,
  zoneHours: z
    .int()
    .nullable()
    .describe('It is this many whole hours before its click, as a wrong time zone makes it.'),
  logIncomplete: z.boolean().describe('It is unattributed, and the click log lacks clicks of the days before it.'),
});

export type ConversionRow = z.infer<typeof conversionRowSchema>;
