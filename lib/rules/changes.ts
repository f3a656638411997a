import {
  LIST_NAMES,
  type ListName,
  NUMBER_NAMES,
  type NumberName,
  type Rules,
  SWITCH_NAMES,
  type SwitchName,
} from './index';

interface Change<Value> {
  from: Value;
  to: Value;
}

/** What differs, as the audit log keeps it. */
export type RuleChanges = Partial<
  Record<NumberName, Change<number | null>> &
    Record<SwitchName, Change<boolean>> &
    Record<ListName, { added: string[]; removed: string[] }>
>;

export function diffRules(before: Rules, after: Rules): RuleChanges {
  const changes: RuleChanges = {};
  for (const name of [...NUMBER_NAMES, ...SWITCH_NAMES]) {
    if (before[name] !== after[name]) Object.assign(changes, { [name]: { from: before[name], to: after[name] } });
  }
  for (const name of LIST_NAMES) {
    const added = without(after[name], before[name]);
    const removed = without(before[name], after[name]);
    if (added.length + removed.length > 0) changes[name] = { added, removed };
  }
  return changes;
}

export function applyChanges(rules: Rules, changes: RuleChanges): Rules {
  const changed = { ...rules };
  for (const name of [...NUMBER_NAMES, ...SWITCH_NAMES])
    if (changes[name]) Object.assign(changed, { [name]: changes[name].to });
  for (const name of LIST_NAMES) {
    const change = changes[name];
    if (change) changed[name] = [...new Set([...without(rules[name], change.removed), ...change.added])];
  }
  return changed;
}

export function reverseChanges(changes: RuleChanges): RuleChanges {
  const entries = Object.entries(changes).map(([name, change]) => [
    name,
    'to' in change ? { from: change.to, to: change.from } : { added: change.removed, removed: change.added },
  ]);
  return Object.fromEntries(entries) as RuleChanges;
}

function without(entries: string[], others: string[]): string[] {
  const known = new Set(others);
  return entries.filter((entry) => !known.has(entry));
}
