// Blocks and unblocks by an admin. Call these within `Store.change`, so that they fall between batches.
import type { BlockReason } from '@/lib/rules';
import { recordAudit } from '@/server/store/audit/record-audit';
import { loadUserCounts, type OwedClicks, saveSettlements } from '@/server/store/batch/user-counts';
import { getLogEnd } from '@/server/store/click-log/rows';
import type { Session } from '@/server/store/session';
import { blockAudit, deleteBlocks, getBlocks, isInForce, saveBlocks } from './blocks';
import { addEvents, type BlockEvent, blockEvent } from './history';

export interface BlockRequest {
  userId: string;
  reason: BlockReason;
  note?: string | null;
}

/** Blocks permanently, which replaces a block that would expire. Resolves to how many users that changed. */
export async function blockUsers(db: Session, requests: BlockRequest[], actor: string | null): Promise<number> {
  const entry = await getLogEnd(db);
  const events = [...new Map(requests.map((request) => [request.userId, request])).values()].map(
    ({ userId, reason, note = null }) =>
      blockEvent({ user: userId, entry, action: 'block', credits: true, reason, note }),
  );
  return (await addBlocks(db, events, actor)).blocked;
}

/** A block of a user who is already blocked is recorded too, so that it stands if the first one is undone. */
export async function addBlocks(
  db: Session,
  given: BlockEvent[],
  actor: string | null,
): Promise<{ blocked: number; owed: OwedClicks[] }> {
  const existing = await getBlocks(db, usersOf(given));
  // A list that is imported every night would otherwise grow the history by its whole length each time.
  const events = given.filter(({ user, reason }) => reason !== 'imported' || existing.get(user)?.reason !== reason);
  const blocks = events.filter(({ user }) => existing.get(user)?.expiresAt !== null);
  const owed = await settle(db, usersOf(events.filter(({ credits }) => credits)), 'markOwed');
  await saveBlocks(db, blocks);
  await addEvents(db, events);
  await recordAudit(
    db,
    events.map((event) => blockAudit(event, actor, auditDetails(event))),
  );
  return { blocked: blocks.length, owed };
}

/** Gives a fresh allowance on every ad and day to those who are blocked now. Resolves to how many they were. */
export async function unblockUsers(
  db: Session,
  userIds: string[],
  actor: string | null,
  note: string | null = null,
): Promise<number> {
  const entry = await getLogEnd(db);
  const events = [...new Set(userIds)].map((user) => blockEvent({ user, entry, action: 'unblock', note }));
  return addUnblocks(db, events, actor);
}

/** An unblock of a user who is not blocked is kept in the history, since an undo may show that they were. */
export async function addUnblocks(db: Session, events: BlockEvent[], actor: string | null): Promise<number> {
  const existing = await getBlocks(db, usersOf(events));
  const ended = events.filter(({ user, madeAt }) => isInForce(existing.get(user), madeAt));
  await settle(db, usersOf(ended), 'renew');
  await deleteBlocks(
    db,
    ended.map(({ user }) => existing.get(user)!),
  );
  await addEvents(db, events);
  await recordAudit(
    db,
    ended.map((event) => ({
      actor,
      action: 'unblock',
      subject: event.user,
      details: auditDetails(event),
      note: event.note,
    })),
  );
  return ended.length;
}

function auditDetails({ action, correctionId }: BlockEvent): object {
  return { ...(action === 'mistake' && { mistake: true }), ...(correctionId !== null && { correctionId }) };
}

const usersOf = (events: BlockEvent[]): string[] => events.map(({ user }) => user);

async function settle(db: Session, users: string[], change: 'markOwed' | 'renew'): Promise<OwedClicks[]> {
  const counts = [...(await loadUserCounts(db, users)).values()];
  for (const user of counts) user[change]();
  await saveSettlements(db, counts);
  return counts.flatMap(({ newlyOwed }) => newlyOwed);
}
