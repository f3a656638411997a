import { recordAudit } from '@/server/store/audit/record-audit';
import { deleteIpUsers, type IpUser } from '@/server/store/batch/rule-state';
import { getBlocks, isInForce } from '@/server/store/blacklist/blocks';
import { addEvents, blockEvent, getLastEventId } from '@/server/store/blacklist/history';
import { DETAIL_NAMES, type Details, packDetails } from '@/server/store/click-log/entries';
import { getLogEnd, replaceLogRow } from '@/server/store/click-log/rows';
import { getRules } from '@/server/store/control';
import type { OpenedRow } from '@/server/store/corrections/log-row';
import { raw, type Session, sql } from '@/server/store/session';

export interface Renaming {
  user: string;
  newId: string;
}

/** Where the user's id still stands. */
export interface Kept {
  blocked: boolean;
  trusted: boolean;
  auditEntries: number;
  /** Rejected lines whose text contains the id, perhaps as part of something else. */
  rejections: number;
}

export async function eraseInRow(
  db: Session,
  { stored, details }: OpenedRow,
  { user, newId }: Renaming,
): Promise<void> {
  const erased = DETAIL_NAMES.map((name) => [
    name,
    details[name].map((text, index) => (details.user[index] !== user ? text : name === 'user' ? newId : null)),
  ]);
  await replaceLogRow(db, { ...stored, details: await packDetails(Object.fromEntries(erased) as Details) });
}

export async function renameCounts(db: Session, table: string, { user, newId }: Renaming): Promise<void> {
  const days = await db.rows<{ day: number }>(sql`
    SELECT DISTINCT d.day FROM days d ${raw(db.dialect.orderedJoin)} ${raw(table)} t ON t.day = d.day AND t.user_id = ${user}`);
  for (const { day } of days)
    await db.run(sql`UPDATE ${raw(table)} SET user_id = ${newId} WHERE day = ${day} AND user_id = ${user}`);
}

/** It reads a whole table, so call it before the control row is locked. */
export function findIpsOfUser(db: Session, user: string): Promise<IpUser[]> {
  return db.rows(sql`SELECT day, ip, user_id AS user FROM ip_users WHERE user_id = ${user}`);
}

export async function forgetRuleState(db: Session, user: string, ips: IpUser[]): Promise<void> {
  await deleteIpUsers(db, ips);
  await db.models.lastClick.deleteMany({ where: { userId: user } });
  await db.models.ruleCounter.deleteMany({ where: { userId: user } });
}

/**
 * The history of blocks follows the new id, and a block in force stays on the old one. Call with the control row locked.
 * The audit entry names neither id, or it would tie the new one to the person.
 */
export async function forgetBlocks(
  db: Session,
  { user, newId }: Renaming,
  { actor, clicks, isTrusted }: { actor: string; clicks: number; isTrusted: boolean },
): Promise<void> {
  const erasure = blockEvent({
    user: newId,
    entry: await getLogEnd(db),
    action: 'forget',
    reason: isTrusted ? 'trusted' : null,
  });
  const block = (await getBlocks(db, [user])).get(user);
  const stays = isInForce(block, erasure.madeAt);
  await db.run(sql`UPDATE block_history SET user_id = ${newId}, ip = NULL WHERE user_id = ${user}`);
  await db.run(sql`UPDATE blocks SET user_id = ${stays ? user : newId}, ip = NULL WHERE user_id = ${user}`);
  if (stays || isTrusted) await addEvents(db, [erasure]);
  if (stays) {
    const { reason, madeAt, expiresAt, clickedAt } = block!;
    const kept = { reason, madeAt, expiresAt, clickedAt, credits: true, forgetId: await getLastEventId(db) };
    await addEvents(db, [blockEvent({ user, entry: erasure.entry, action: 'block', ...kept })]);
  }
  await recordAudit(db, [{ actor, action: 'forget', subject: '', details: { clicks } }]);
}

export async function findKept(db: Session, user: string): Promise<Kept> {
  const [row] = await db.rows<{ rejections: number }>(
    sql`SELECT COUNT(*) AS rejections FROM rejections WHERE INSTR(text, ${user}) > 0`,
  );
  return {
    blocked: (await db.models.block.count({ where: { userId: user } })) > 0,
    trusted: (await getRules(db)).trustedUsers.includes(user),
    auditEntries: await db.models.auditEntry.count({ where: { subject: user } }),
    rejections: row!.rejections,
  };
}
