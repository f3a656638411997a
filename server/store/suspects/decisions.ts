// What admins decide about a case. Each decision is audited in its own transaction.
import type { AuditAction } from '@/lib/audit';
import type { CaseState } from '@/lib/cases';
import { AppError } from '@/server/errors';
import { type AuditRecord, recordAudit } from '@/server/store/audit/record-audit';
import { lockControl } from '@/server/store/control';
import type { NewCorrection, StoredCorrection } from '@/server/store/corrections/corrections';
import { type Session, sql } from '@/server/store/session';
import { findCases, getCase, type StoredCase, updateCase } from './cases';
import { lockScanState, updateScanState } from './scans';

type Author = Pick<AuditRecord, 'actor' | 'note'>;

const STATE_SENTENCES: Record<CaseState, string> = {
  open: 'is open',
  voided: 'is voided; undo its correction to open it again',
  dismissed: 'is dismissed; reopen it first',
  gone: 'was not found again by a later scan',
};

/** `revision` is that of the evidence which the admin saw. Without it, the latest evidence is taken. */
export async function requireCase(db: Session, id: number, state: CaseState, revision?: number): Promise<StoredCase> {
  const found = await getCase(db, id);
  if (found.state !== state) throw new AppError('wrong_case_state', `Case ${id} ${STATE_SENTENCES[found.state]}.`, 409);
  if (revision === undefined || revision === found.revision) return found;
  throw new AppError('case_changed', `A scan has changed the evidence of case ${id}; look at it again.`, 409);
}

export async function dismissCase(db: Session, id: number, author: Author, revision?: number): Promise<void> {
  await lockScanState(db);
  const found = await requireCase(db, id, 'open', revision);
  await updateCase(db, id, { state: 'dismissed', ...decidedBy(author) });
  await audit(db, 'case_dismiss', found, author);
}

export async function reopenDismissedCase(db: Session, id: number, author: Author): Promise<void> {
  await lockScanState(db);
  await reopenCase(db, await requireCase(db, id, 'dismissed'), author);
}

/** Call when the correction is queued, with the control row locked. */
export async function markCaseVoided(db: Session, correctionId: number, request: NewCorrection): Promise<void> {
  const { caseId, caseRevision } = request.selection;
  await lockScanState(db);
  const found = await requireCase(db, caseId!, 'open', caseRevision);
  await updateCase(db, found.id, { state: 'voided', correctionId, ...decidedBy(request) });
  await audit(db, 'case_void', found, request, { correctionId });
  await makeScanDue(db);
}

/** Call in the last step of the undo. */
export async function reopenVoidedCase(db: Session, voided: StoredCorrection, undo: StoredCorrection): Promise<void> {
  await lockControl(db);
  await lockScanState(db);
  const [found] = await findCases(db, sql`id = ${voided.selection.caseId} AND correction_id = ${voided.id}`);
  if (!found) return;
  await reopenCase(db, found, undo);
  await makeScanDue(db);
}

/** Call with the scan's row locked. The actor is null when new evidence opens the case. */
export async function reopenCase(db: Session, found: StoredCase, author: Author): Promise<void> {
  await updateCase(db, found.id, { state: 'open', decidedAt: null, decidedBy: null, note: null, correctionId: null });
  await audit(db, 'case_reopen', found, author);
}

/** Other cases may share the clicks that were changed, so their stakes are out of date. */
function makeScanDue(db: Session): Promise<void> {
  return updateScanState(db, { checkedAt: 0 });
}

function decidedBy({ actor, note }: Author): Pick<StoredCase, 'decidedAt' | 'decidedBy' | 'note'> {
  return { decidedAt: Date.now(), decidedBy: actor, note: note || null };
}

function audit(
  db: Session,
  action: AuditAction,
  found: StoredCase,
  { actor, note }: Author,
  more?: object,
): Promise<void> {
  const details = { signal: found.signalName, users: found.users, atStake: found.atStake, ...more };
  return recordAudit(db, [{ actor, note: note || null, action, subject: `${found.id}`, details }]);
}
