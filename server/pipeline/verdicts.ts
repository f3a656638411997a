// Within a batch a verdict is a small number, its code: the verdict's index in VERDICT_NAMES.
import { VOIDED } from '@/lib/corrections';
import { type RuleName, RULES } from '@/lib/rules';
import type { Rule } from '@/lib/rules/rule';
import { COUNTED } from '@/server/store/click-log/entries';

export const VERDICT_NAMES = [COUNTED, ...RULES.map(({ name }) => name)];

export const codeOf = (rule: RuleName): number => VERDICT_NAMES.indexOf(rule);

export const COUNTED_CODE = 0;
export const BLACKLIST_CODE = codeOf('blacklist');
const DAILY_CAP_CODE = codeOf('daily_cap');

/** A click that gets past the daily cap spends allowance even if a later rule filters it, so a fast bot is blocked. */
export function spendsAllowance(code: number): boolean {
  return code === COUNTED_CODE || code > DAILY_CAP_CODE;
}

/** The same for a verdict in the log. A voided click was once counted, and its allowance is not given back. */
export function spendsAllowanceByName(verdict: string): boolean {
  return verdict === VOIDED || spendsAllowance(VERDICT_NAMES.indexOf(verdict));
}

const ORDERS = new Map<string, number>(RULES.map(({ name, order }) => [name, order]));

/** Whether a click with this verdict got past all the rules before `rule`. A counted or voided click got past all. */
export function hasReached({ order }: Pick<Rule, 'order'>, verdict: string): boolean {
  return (ORDERS.get(verdict) ?? Infinity) >= order;
}
