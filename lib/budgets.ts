/** The percentages of a budget at which an alert is raised. From the first on, pages show the budget as low. */
export const BUDGET_LEVELS = [80, 100] as const;

export const BUDGET_PERIODS = ['daily', 'monthly'] as const;
export type BudgetPeriodName = (typeof BUDGET_PERIODS)[number];

export const BUDGETS_PER_PAGE = 10;
/** The present pace is that of this many whole minutes and the one that is running. */
export const PACE_MINUTES = 5;
