import { z } from 'zod';
import { PRICE_MODELS } from '@/lib/money';
import { epochMs } from './fields';

/** Why a closed month no longer works out as it was billed. */
export const CAUSES = ['late', 'block', 'correction', 'conversions', 'price', 'advertiser', 'budget'] as const;
export type Cause = (typeof CAUSES)[number];

const amount = z.string().describe('A decimal such as "12.30"');
const month = z.string().describe('yyyy-MM');

const clicksSchema = z.object({
  gross: z.int(),
  filtered: z.int(),
  credited: z.int().describe('Counted clicks whose users were blocked afterwards'),
  billable: z.int(),
});

const causeSchema = z.object({
  cause: z.enum(CAUSES),
  from: z.iso.date(),
  to: z.iso.date(),
  clicks: z.int().describe('The billable clicks that it added or took away'),
  ads: z.int(),
  adIds: z.array(z.string()).describe('The first few'),
});

const id = z.string().describe('Names the line for /statements/days');

const chargeSchema = z.object({
  id,
  kind: z.literal('charge'),
  adId: z.string(),
  adName: z.string().nullable(),
  model: z.enum(PRICE_MODELS),
  price: amount.nullable().describe('Null for clicks with their own cost'),
  quantity: z.int().describe('Billable clicks, impressions or conversions'),
  ...clicksSchema.shape,
  amount,
});

const lineSchema = z.discriminatedUnion('kind', [
  chargeSchema,
  z.object({ id, kind: z.literal('over_budget'), amount }),
  z.object({ id, kind: z.literal('adjustment'), month, causes: z.array(causeSchema), amount }),
]);

export const statementSchema = z.object({
  month,
  advertiser: z.string(),
  issuedTo: z.string().describe("The advertiser's name when the month was closed"),
  state: z.enum(['open', 'closed']),
  number: z.int().nullable().describe("Counts the advertiser's closed statements from 1"),
  closedAt: epochMs.nullable(),
  currency: z.string(),
  clicks: clicksSchema
    .extend({ unpriced: z.int().describe('The billable clicks that had no price') })
    .describe("Of all the advertiser's ads, also those with nothing to charge"),
  lines: z.array(lineSchema),
  total: amount,
});

export const lineDaySchema = z.object({
  date: z.iso.date(),
  adId: z.string().nullable().describe("Null for what the advertiser's own budgets took off"),
  ...clicksSchema.shape,
  quantity: z.int(),
  amount: amount.describe('Exact. Only the line is rounded.'),
  causes: z.array(z.enum(CAUSES)).optional().describe("An adjustment's figures are differences, and these say why."),
});

const adsSchema = z.object({ ads: z.int(), clicks: z.int(), adIds: z.array(z.string()).describe('The first few') });

export const checklistSchema = z.object({
  refusals: z
    .array(z.object({ code: z.string(), detail: z.string(), detailZh: z.string() }))
    .describe('Why the month cannot be closed now. Closing also runs verify.'),
  earlierMonths: z.array(month).describe('Open months that would be closed with it'),
  noPrice: adsSchema.describe('Ads with billable clicks and no price'),
  noAdvertiser: adsSchema.describe('Ads with spend that nobody is billed for'),
  noImpressions: adsSchema.describe('Ads priced by impressions that have clicks and no impression'),
  openCases: z.int(),
  billsDuplicates: z.boolean().describe('The rule for duplicate click ids is off'),
  shortRetention: z.array(z.object({ setting: z.string(), days: z.int() })),
});

export const closingSchema = z.object({
  month,
  closedAt: epochMs,
  alreadyClosed: z.boolean().describe('Then this request changed nothing'),
  issued: z.int().describe('The statements that this request issued, for this month and earlier ones'),
});

export type Clicks = z.infer<typeof clicksSchema>;
export type AdjustmentCause = z.infer<typeof causeSchema>;
export type StatementLine = z.infer<typeof lineSchema>;
export type Charge = z.infer<typeof chargeSchema>;
export type Adjustment = Extract<StatementLine, { kind: 'adjustment' }>;
export type Statement = z.infer<typeof statementSchema>;
export type LineDay = z.infer<typeof lineDaySchema>;
export type Checklist = z.infer<typeof checklistSchema>;
export type ClosingResult = z.infer<typeof closingSchema>;
