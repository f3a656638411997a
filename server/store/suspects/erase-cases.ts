// How `forget` and retention reach the cases.
import { NO_CORRECTION_RUNS } from '@/server/store/corrections/corrections';
import type { Renaming } from '@/server/store/forget/forget-state';
import { raw, type Session, sql } from '@/server/store/session';
import { lockScanState, updateScanState } from './scans';

/** Call once the log has the new id. A scan that began earlier may have read the old one, and then stores no more. */
export async function renameInCases(db: Session, { user, newId }: Renaming): Promise<void> {
  await lockScanState(db);
  await updateScanState(db, { erasures: { increment: 1 } });
  await db.models.suspectMember.updateMany({ where: { userId: user }, data: { userId: newId } });
}

/**
 * Deletes some cases whose days have all left the log, and resolves to how many. A case that was voided since
 * `voidedBefore` stays, because its undo opens it again.
 */
export async function deleteExpiredCases(db: Session, voidedBefore: number, limit: number): Promise<number> {
  const query = sql`
    SELECT c.id FROM suspect_cases c
    WHERE (c.state <> 'voided' OR c.decided_at < ${voidedBefore}) AND ${NO_CORRECTION_RUNS} AND NOT EXISTS (
      SELECT 1 FROM click_log l WHERE l.day BETWEEN c.first_day AND c.last_day AND l.kind = 'clicks')
    LIMIT ${raw(`${limit}`)}`;
  if ((await db.rows(query)).length === 0) return 0;
  await lockScanState(db);
  const expired = await db.rows<{ id: number }>(query);
  const ids = expired.map(({ id }) => id);
  await db.models.suspectMember.deleteMany({ where: { caseId: { in: ids } } });
  await db.models.suspectClicks.deleteMany({ where: { caseId: { in: ids } } });
  return (await db.models.suspectCase.deleteMany({ where: { id: { in: ids } } })).count;
}
