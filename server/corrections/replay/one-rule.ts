import type { Rules } from '@/lib/rules';
import type { Rule } from '@/lib/rules/rule';
import { NumberSet } from '@/server/columns/number-set';
import { partOf } from '@/server/corrections/part-of';
import { type Reading, scanLog, type Scope } from '@/server/click-log/scan';
import { listLogRows } from '@/server/store/click-log/rows';
import { hasReached, loggedClick, stateKeyOf } from './logged-click';
import { MemoryState } from './memory-state';

/** The state of about this many clicks is in memory at a time. */
const PART_CLICKS = 500_000;

/** Runs one rule with these settings over the clicks that reached it, on every day that the scope has a row of. */
export async function findClicksFilteredBy(
  reading: Reading,
  scope: Scope,
  rule: Rule,
  rules: Rules,
): Promise<NumberSet> {
  const filtered = new NumberSet();
  const filters = rule.verdict(rules);
  if (!filters) return filtered;
  const { store } = reading;
  const rows = await store.read((db) => listLogRows(db, scope.days));
  const keyOf = stateKeyOf(rule);
  const waiting = { store, onProgress: () => reading.onProgress?.(0) };
  for (const day of new Set(rows.filter((row) => scope.wants?.(row) ?? true).map((row) => row.day))) {
    const clicks = rows.reduce((sum, row) => sum + (row.day === day ? row.entries : 0), 0);
    const parts = rule.state === 'none' ? 1 : Math.ceil(clicks / PART_CLICKS);
    for (let part = 0; part < parts; part++) {
      const state = new MemoryState().stateFor(rule);
      await scanLog(waiting, { days: { from: day, to: day }, logEnd: scope.logEnd }, (row, indexes) => {
        for (const index of indexes) {
          if (!hasReached(rule, row.verdict(index))) continue;
          const click = loggedClick(store.calendar, row, index);
          const isInPart = partOf(keyOf === 'user' ? click.user : keyOf(click), parts) === part;
          if (isInPart && filters(click, state)) filtered.add(row.number(index));
        }
      });
    }
  }
  return filtered;
}
