// The target of undoing a rule change: the clicks that were filtered because of it, and the users whom it blocked.
import { ALL_DAYS, DAY_MS, HOUR_MS } from '@/lib/days';
import { LIST_NAMES, NUMBER_NAMES, type Rules, RULES, SWITCH_NAMES } from '@/lib/rules';
import type { RuleChanges } from '@/lib/rules/changes';
import type { Rule } from '@/lib/rules/rule';
import { TextSet } from '@/server/columns/text-set';
import type { NumberSet } from '@/server/columns/number-set';
import { findClicksFilteredBy } from '@/server/corrections/replay/one-rule';
import type { Reading, Scope } from '@/server/click-log/scan';
import type { Target } from '@/server/corrections/target';
import { AppError } from '@/server/errors';
import type { Settings } from '@/server/settings';
import { COUNTED } from '@/server/store/click-log/entries';
import { getRules } from '@/server/store/control';
import { listLastAutomaticBlocks, listRuleChanges, type RuleChange } from '@/server/store/corrections/rule-changes';
import type { Session } from '@/server/store/session';

const BLOCKS_PER_READ = 5000;
const SINGLE_VALUES = [...NUMBER_NAMES, ...SWITCH_NAMES];

export interface UndoneChange extends RuleChange {
  firstNumber: number;
  later: RuleChange[];
  present: Rules;
  /** The rules after the undo. A number or a switch that was changed again since keeps its later value. */
  reverted: Rules;
  /** The rules that the clicks would have met without the change. */
  without: Rules;
}

export async function findRuleChange(db: Session, settings: Settings, auditId: number): Promise<UndoneChange> {
  const [change, ...later] = await listRuleChanges(db, auditId);
  if (change?.auditId !== auditId)
    throw new AppError('rule_change_not_found', `Entry ${auditId} of the audit log is not a rule change.`, 404);
  const { firstNumber, changes, at } = change;
  const keptDays = Math.min(settings.RETENTION_CLICK_DAYS, settings.RETENTION_COUNTER_DAYS);
  if (firstNumber === null || at < Date.now() - keptDays * DAY_MS) {
    const message =
      'The click log does not reach back to this change; change the rules, and restore the days that it has.';
    throw new AppError('log_incomplete', message, 409);
  }
  const present = await getRules(db);
  const stillInForce = Object.entries(changes).filter(([name]) => !endOf(name, later));
  const reverted = reverse(present, Object.fromEntries(stillInForce));
  return { ...change, firstNumber, later, present, reverted, without: reverse(present, changes) };
}

function reverse(rules: Rules, changes: RuleChanges): Rules {
  const reversed = { ...rules };
  for (const name of SINGLE_VALUES) if (changes[name]) Object.assign(reversed, { [name]: changes[name].from });
  for (const name of LIST_NAMES) {
    const { added = [], removed = [] } = changes[name] ?? {};
    const unwanted = new Set(added);
    reversed[name] = [...new Set([...rules[name].filter((entry) => !unwanted.has(entry)), ...removed])];
  }
  return reversed;
}

/** The change that replaced a setting's value. The entries of a list stay in force when others are added or removed. */
function endOf(setting: string, later: RuleChange[]): RuleChange | undefined {
  return (SINGLE_VALUES as string[]).includes(setting) ? later.find(({ changes }) => setting in changes) : undefined;
}

/** Which users the change exposed to the daily cap, and until which later change. */
function capEffect({ changes, later }: UndoneChange): { exposes(user: string): boolean; end?: RuleChange } {
  const { from, to } = changes.dailyCap ?? { from: null, to: null };
  if ((to ?? Infinity) < (from ?? Infinity)) return { exposes: () => true, end: endOf('dailyCap', later) };
  const untrusted = new Set(changes.trustedUsers?.removed);
  return { exposes: (user) => untrusted.has(user) };
}

export async function findUsersBlockedBy({ store, onProgress }: Reading, change: UndoneChange): Promise<TextSet> {
  const { exposes, end } = capEffect(change);
  const users = new TextSet();
  const before = end?.auditId ?? Number.MAX_SAFE_INTEGER;
  for (let after = change.auditId; ; await onProgress?.(0)) {
    const blocks = await store.read((db) => listLastAutomaticBlocks(db, after, before, BLOCKS_PER_READ));
    for (const { user } of blocks) if (exposes(user)) users.numberOf(user);
    if (blocks.length < BLOCKS_PER_READ) return users;
    after = blocks.at(-1)!.id;
  }
}

export async function targetRuleUndo(
  reading: Reading,
  change: UndoneChange,
  blocked: TextSet,
  logEnd: number,
): Promise<Target> {
  const { changes, firstNumber, later } = change;
  const whole: Scope = { days: ALL_DAYS, logEnd };
  // The margin is for instances whose clocks differ. The numbers decide.
  const scope: Scope = { ...whole, wants: ({ writtenAt }) => writtenAt >= change.at - HOUR_MS };
  const cap = capEffect(change);
  const capEnd = cap.end?.firstNumber ?? Infinity;

  const changedRules = new Map<string, { end: number; filteredAnyway: NumberSet }>();
  for (const rule of RULES as Rule[]) {
    const settings = Object.keys(rule.settings).filter((name) => name in changes);
    if (settings.length === 0 || rule.state === 'allowances') continue;
    const end = Math.max(...settings.map((name) => endOf(name, later)?.firstNumber ?? Infinity));
    const filteredAnyway = await findClicksFilteredBy(reading, scope, rule, change.without);
    changedRules.set(rule.name, { end, filteredAnyway });
  }
  return {
    scope,
    selects(row, index) {
      const [number, verdict] = [row.number(index), row.verdict(index)];
      if (number < firstNumber || verdict === COUNTED) return false;
      if (verdict === 'daily_cap') return number < capEnd && cap.exposes(row.user(index));
      if (verdict === 'blacklist') return blocked.find(row.user(index)) >= 0;
      const rule = changedRules.get(verdict);
      return rule !== undefined && number < rule.end && !rule.filteredAnyway.has(number);
    },
    newVerdict: () => COUNTED,
    cap: change.reverted.dailyCap,
  };
}
