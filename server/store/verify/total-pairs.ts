import { RULE_PREFIX, sumCorrectedTotals } from '@/server/store/corrections/changes';
import { verdictOfKey } from '@/server/store/fold/folded-tables';
import { readTail } from '@/server/store/fold/tail';
import { type Session, sql } from '@/server/store/session';
import { tableNamed } from '@/server/store/sums/tables';

/** A total since the store was made, beside the sum of its parts. */
export interface TotalPair {
  table: string;
  key: Record<string, string>;
  column: string;
  stored: number;
  expected: number;
}

export async function listTotalPairs(db: Session): Promise<TotalPair[]> {
  const [stored] = await db.rows<Record<string, number>>(sql`
    SELECT counted, filtered, impressions, blocked_for_good, log_entries FROM totals WHERE id = 1`);
  const [expected] = await db.rows<Record<string, number>>(sql`
    SELECT COALESCE(SUM(counted), 0) AS counted, COALESCE(SUM(filtered), 0) AS filtered,
      (SELECT COALESCE(SUM(impressions), 0) FROM impression_days) AS impressions,
      (SELECT COUNT(*) FROM blocks WHERE expires_at IS NULL) AS blocked_for_good,
      (SELECT COALESCE(MAX(id + entries), 0) FROM click_log) AS log_entries
    FROM days`);
  for (const { values } of await readTail(db, tableNamed('impression_days')))
    for (const impressions of values[0]!) expected!.impressions! += impressions;
  // The newest rows may have been deleted, so this one only has a lower limit.
  expected!.log_entries = Math.max(expected!.log_entries!, stored!.log_entries!);
  const totals = Object.keys(stored!).map((column) => ({
    table: 'totals',
    key: {},
    column,
    stored: stored![column]!,
    expected: expected![column]!,
  }));
  return [...totals, ...(await listRulePairs(db))];
}

async function listRulePairs(db: Session): Promise<TotalPair[]> {
  const rows = await db.rows<{ rule: string; total: number; parts: number }>(sql`
    SELECT rule_name AS rule, SUM(total) AS total, SUM(parts) AS parts FROM (
      SELECT rule_name, filtered AS total, 0 AS parts FROM rule_totals
      UNION ALL SELECT rule_name, 0, SUM(filtered) FROM ad_rule_days GROUP BY rule_name
    ) AS sums GROUP BY rule_name`);
  const byRule = new Map(rows.map((row) => [row.rule, row]));
  function addToParts(rule: string, amount: number): void {
    if (!byRule.has(rule)) byRule.set(rule, { rule, total: 0, parts: 0 });
    byRule.get(rule)!.parts += amount;
  }
  for (const { keys, values } of await readTail(db, tableNamed('ad_rule_days')))
    for (const [index, filtered] of values[0]!.entries()) addToParts(verdictOfKey(keys[2]![index]!), filtered);
  // The table counts first verdicts, so what corrections have moved is taken back out of the parts.
  for (const [name, amount] of Object.entries(await sumCorrectedTotals(db))) {
    if (name.startsWith(RULE_PREFIX)) addToParts(name.slice(RULE_PREFIX.length), -amount);
  }
  return [...byRule.values()].map(({ rule, total, parts }) => ({
    table: 'rule_totals',
    key: { rule },
    column: 'filtered',
    stored: total,
    expected: parts,
  }));
}
