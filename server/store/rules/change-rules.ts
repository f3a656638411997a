import { diffRules } from '@/lib/rules/changes';
import type { Rules } from '@/lib/rules';
import type { Author } from '@/server/store/accounts/accounts';
import { recordAudit } from '@/server/store/audit/record-audit';
import { getRules, saveRules } from '@/server/store/control';
import { markRuleChange } from '@/server/store/corrections/rule-changes';
import type { Session } from '@/server/store/session';

/** Call within `Store.change`. Rules that are not given keep their values. Resolves to all the rules. */
export async function changeRules(
  db: Session,
  given: Partial<Rules>,
  author: Author,
  correctionId: number | null = null,
): Promise<Rules> {
  const before = await getRules(db);
  const after = { ...before, ...given };
  const details = diffRules(before, after);
  if (Object.keys(details).length === 0) return before;
  await saveRules(db, after);
  await recordAudit(db, [{ ...author, action: 'rules_change', subject: 'rules', details }]);
  await markRuleChange(db, correctionId);
  return after;
}
