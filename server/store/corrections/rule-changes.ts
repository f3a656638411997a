// The rule changes in the audit log, with the place in the click log where each took effect.
import type { RuleChanges } from '@/lib/rules/changes';
import type { RuleChangeRow } from '@/lib/schemas/corrections';
import { listAudit } from '@/server/store/audit/list-audit';
import { type Session, sql } from '@/server/store/session';
import { findUndoOfRuleChange } from './corrections';

export interface RuleChange {
  auditId: number;
  at: number;
  changes: RuleChanges;
  /** The number of the first entry that the new rules judged. */
  firstNumber: number;
  /** The undo that made the change. */
  correctionId: number | null;
}

/** Call with the control row locked, after the change's audit entry is written. */
export async function markRuleChange(db: Session, correctionId: number | null): Promise<void> {
  await db.run(sql`
    INSERT INTO rule_change_marks (audit_id, first_number, correction_id)
    SELECT (SELECT MAX(id) FROM audit_log WHERE action = 'rules_change'), log_entries, ${correctionId} FROM totals WHERE id = 1`);
}

/** The changes after this audit entry, oldest first. Those from before the click log are left out. */
export async function listRuleChanges(db: Session, afterAuditId: number): Promise<RuleChange[]> {
  const rows = await db.rows<Omit<RuleChange, 'changes'> & { details: string }>(sql`
    SELECT a.id AS auditId, a.happened_at AS at, a.details, m.first_number AS firstNumber, m.correction_id AS correctionId
    FROM rule_change_marks m JOIN audit_log a ON a.id = m.audit_id WHERE m.audit_id > ${afterAuditId} ORDER BY m.audit_id`);
  return rows.map(({ details, ...row }) => ({ ...row, changes: JSON.parse(details) as RuleChanges }));
}

export async function getLastRuleChange(db: Session): Promise<number> {
  return (await db.rows<{ id: number }>(sql`SELECT COALESCE(MAX(audit_id), 0) AS id FROM rule_change_marks`))[0]!.id;
}

/** Newest first. A change can be undone if it was made at `undoableSince` or later. */
export async function describeRuleChanges(
  db: Session,
  page: { beforeId?: number; limit: number },
  undoableSince: number,
): Promise<RuleChangeRow[]> {
  const entries = await listAudit(db, { actions: ['rules_change'], ...page });
  const ids = entries.map(({ id }) => id);
  const marks = await db.models.ruleChangeMark.findMany({ where: { auditId: { in: ids } } });
  const undos = await findUndoOfRuleChange(db, ids);
  return entries.map(({ id, at, actor, note, details }) => {
    const mark = marks.find(({ auditId }) => Number(auditId) === id);
    const [undoneBy, correctionId] = [undos.get(id) ?? null, mark?.correctionId ?? null];
    const undoable = mark !== undefined && (undoneBy ?? correctionId) === null && Date.parse(at) >= undoableSince;
    return { auditId: id, at, actor, note, changes: details, undoneBy, correctionId, undoable };
  });
}
