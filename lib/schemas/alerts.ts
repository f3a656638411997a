import { z } from 'zod';
import { ALERT_KINDS, DELIVERY_STATUSES, REPORT_PERIODS, WEBHOOK_KINDS } from '@/lib/alerts';
import { LANGUAGES } from '@/lib/i18n/language';

const deliverySchema = z.object({
  webhook: z.string().describe("The webhook's name"),
  status: z.enum(DELIVERY_STATUSES),
  attempts: z.int(),
  error: z.string().nullable().describe('Why the last attempt failed'),
});

export const alertSchema = z.object({
  id: z.int(),
  kind: z.enum(ALERT_KINDS),
  raisedAt: z.iso.datetime(),
  adId: z.string().nullable(),
  text: z.string(),
  link: z.string().describe('The path of the page that explains it'),
  deliveries: z.array(deliverySchema),
});

/** The address and the secret are never sent back. */
export const webhookSchema = z.object({
  id: z.int(),
  name: z.string(),
  kind: z.enum(WEBHOOK_KINDS),
  language: z.enum(LANGUAGES),
  host: z.string().describe('All that is ever shown of the address. For email, the recipients'),
  signed: z.boolean(),
  alertKinds: z.array(z.enum(ALERT_KINDS)).nullable().describe('The alerts that it is sent. Null for all'),
});

export const scheduleSchema = z.object({
  id: z.int(),
  webhookId: z.int(),
  period: z.enum(REPORT_PERIODS),
  hour: z.int().min(0).max(23).describe('When it is sent, on the day after its period, in the reporting time zone'),
  advertiser: z.string().nullable().describe('Null for the whole store'),
  withMoney: z.boolean().describe('Whether the workbook of an email has spend and revenue'),
});

export type Delivery = z.infer<typeof deliverySchema>;
export type Alert = z.infer<typeof alertSchema>;
export type Schedule = z.infer<typeof scheduleSchema>;
export type Webhook = z.infer<typeof webhookSchema>;
