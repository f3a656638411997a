import { z } from 'zod';
import { instant, nullableText } from './fields';

export const adBudgetSchema = z.object({
  adId: z.string(),
  advertiser: nullableText,
  spentToday: nullableText.describe('Its spend, with what is over a budget. Null when its clicks have no price.'),
  spentThisMonth: nullableText.describe("The same from the month's first day, under its present advertiser."),
  exhausted: z.boolean().describe('A budget of the ad or of its advertiser has nothing left.'),
  leftToday: z.string().describe('The least that any of those budgets has left.'),
  runsOutAt: instant.nullable().describe('When that is spent at the present pace. Null unless it is later today.'),
  currency: z.string(),
});

export type AdBudget = z.infer<typeof adBudgetSchema>;

/** A day or a month. `used` is what is billed of its spend, and `over` is the rest. */
export interface BudgetPeriod {
  budget: string | null;
  used: string;
  over: string;
  left: string | null;
  /** Of the budget, from 0 to 1. */
  share: number | null;
}

/** The budgets of one ad, or of one advertiser when `adId` is null. */
export interface BudgetRow {
  key: string;
  adId: string | null;
  name: string | null;
  advertiser: string | null;
  daily: BudgetPeriod;
  monthly: BudgetPeriod;
  /** `stopped` is an ad that has budget left, while its advertiser has none. */
  state: 'exhausted' | 'stopped' | 'low' | 'open';
  runsOutAt: number | null;
}

export interface BudgetsView {
  params: { adId?: string; advertiser?: string; page?: number };
  data: { rows: BudgetRow[]; currency: string | null; page: number; total: number; exhaustedAds: number };
}
