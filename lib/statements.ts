// What the Billing page and the server share. A month is its first day.
import { formatDay, monthOf, parseDay } from './days';
import { BILLIONTHS, formatAmount, parseAmount } from './money';
import type { Checklist, Statement, StatementLine } from './schemas/statements';

export const STATEMENTS_PATH = '/api/v1/statements';

/** `yyyy-MM` of any day in it. */
export const formatMonth = (day: number): string => formatDay(day).slice(0, 7);

/** Null for anything but `yyyy-MM`. */
export const parseMonth = (text: string): number | null => (/^\d{4}-\d\d$/.test(text) ? parseDay(`${text}-01`) : null);

export const monthAfter = (month: number): number => monthOf(month).to + 1;
export const monthBefore = (month: number): number => monthOf(month - 1).from;

/** The first and the last day of `yyyy-MM`, as a filter takes them. */
export function datesOfMonth(month: string): { from: string; to: string } {
  return { from: `${month}-01`, to: formatDay(monthOf(parseMonth(month)!).to) };
}

export function addAmounts(amounts: string[], currency: string): string {
  const sum = amounts.reduce((total, amount) => total + parseAmount(amount, BILLIONTHS), 0n);
  return formatAmount(sum, BILLIONTHS, currency);
}

/** The sum of each kind of line, and of all. */
export const SUBTOTALS = ['charge', 'over_budget', 'adjustment', 'total'] as const;
export type Subtotals = Record<(typeof SUBTOTALS)[number], string>;

export function subtotalsOf(lines: StatementLine[], currency: string): Subtotals {
  const sum = (kind?: StatementLine['kind']): string =>
    addAmounts(
      lines.filter((line) => !kind || line.kind === kind).map(({ amount }) => amount),
      currency,
    );
  return { charge: sum('charge'), over_budget: sum('over_budget'), adjustment: sum('adjustment'), total: sum() };
}

export type StatementRow = Pick<Statement, 'advertiser' | 'number'> & Subtotals & { billable: number };

export interface BillingData {
  month: string;
  /** Null while it is open. */
  closedAt: number | null;
  currency: string;
  /** Of all the month's statements, whatever the search. */
  totals: Subtotals;
  statements: number;
  rows: StatementRow[];
  rowCount: number;
  page: number;
  pages: number;
  /** For an open month, unless the caller is an advertiser. */
  checklist: Checklist | null;
}
