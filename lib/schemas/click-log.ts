import { z } from 'zod';
import { byName, EXTRA_NAMES } from '@/lib/fields';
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
});

export const clickLogPageSchema = z.object({
  rows: z.array(loggedClickSchema),
  next: z.string().nullable(),
  incompleteDays: z.array(z.iso.date()).optional().describe('Days among these that the log does not wholly cover.'),
});

export type LoggedClick = z.infer<typeof loggedClickSchema>;
export type ClickLogPage = z.infer<typeof clickLogPageSchema>;
