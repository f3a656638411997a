import { z } from 'zod';
import { PRICE_MODELS } from '@/lib/money';
import { nullableText } from './fields';

const amount = nullableText.describe('A decimal such as "12.30".');

export const budgetsSchema = z.object({ dailyBudget: amount, monthlyBudget: amount });

export const priceSchema = z.object({
  model: z.enum(PRICE_MODELS).nullable().describe('Null counts as cpc.'),
  price: amount,
  ...budgetsSchema.shape,
});

const days = {
  from: z.iso.date(),
  to: z.iso.date().nullable().describe('The day before the next terms. Null for the last ones.'),
};

export const adTermsSchema = z.object({
  ...days,
  advertiser: nullableText.describe("Null stands for the catalogue's."),
  ...priceSchema.shape,
});

export const advertiserTermsSchema = z.object({ ...days, ...budgetsSchema.shape });

export const version = z.string().describe('Send it back as ifVersion.');

/** What stands beside the rows of an ad's or an advertiser's terms. */
export const termsFactsSchema = z.object({
  version,
  currency: z.string(),
  isCurrencyFixed: z.boolean().describe('False until the store has an amount.'),
  moves: z
    .array(z.object({ day: z.iso.date(), advertiser: z.string() }))
    .optional()
    .describe('For an ad: the advertiser that the catalogue named before each of these days.'),
});

/** What a change says about itself. */
export const effectsSchema = z.object({
  notes: z.array(z.string()).optional().describe('Present when the change may do more or less than it seems to.'),
  notesZh: z.array(z.string()).optional().describe('The same in Chinese.'),
  adjustments: z
    .array(z.object({ month: z.string(), advertiser: z.string(), amount: z.string(), billedOn: z.string() }))
    .optional()
    .describe('With dryRun, when closed months would change: what is added to the statement of the month billedOn.'),
  currency: z.string().optional().describe('That of the adjustments.'),
});

export type AdPrice = z.infer<typeof priceSchema>;
/** An advertiser's terms have only the budgets. */
export type TermsRow = z.infer<typeof advertiserTermsSchema> & Partial<z.infer<typeof adTermsSchema>>;
export type TermsList = z.infer<typeof termsFactsSchema> & { rows: TermsRow[]; next: string | null };
export type Effects = z.infer<typeof effectsSchema>;

export const BUDGET_FIELDS = budgetsSchema.keyof().options;
export const PRICE_FIELDS = priceSchema.keyof().options;
export const TERMS_FIELDS = ['advertiser', ...PRICE_FIELDS] as const;
export type PriceField = (typeof PRICE_FIELDS)[number];
export type TermsField = (typeof TERMS_FIELDS)[number];
