// Lifts blocks that should never have been made. Unlike an admin's unblock, this gives no fresh allowance, and it takes
// back the credit that the block caused.
import { recordAudit } from '@/server/store/audit/record-audit';
import { loadUserCounts, type OwedClicks, saveSettlements, type UserCounts } from '@/server/store/batch/user-counts';
import { countStandingBlocks, findBlockHistories } from '@/server/store/blacklist/block-history';
import { addBlockedForGood } from '@/server/store/blacklist/blocks';
import { lookUp } from '@/server/store/bulk';
import { type Session, sql } from '@/server/store/session';
import type { StoredCorrection } from './corrections';
import { deleteByKeys } from './delete-by-keys';

export interface StoredBlock {
  user: string;
  reason: string;
  blockedAt: number;
  clickedAt: number | null;
  expiresAt: number | null;
}

/** What lifting some blocks changes. */
export interface Lift {
  blocks: StoredBlock[];
  counts: UserCounts[];
  owed: OwedClicks[];
}

export function findBlocks(db: Session, users: string[]): Promise<StoredBlock[]> {
  return lookUp(
    db,
    { user_id: 'key' },
    users.map((user) => [user]),
    (keys) => sql`
      SELECT b.user_id AS user, b.reason, b.blocked_at AS blockedAt, b.clicked_at AS clickedAt, b.expires_at AS expiresAt
      FROM ${keys} blocks b ON b.user_id = j.user_id`,
  );
}

export async function listBlockedSince(db: Session, time: number): Promise<string[]> {
  const rows = await db.rows<{ user: string }>(sql`SELECT user_id AS user FROM blocks WHERE blocked_at >= ${time}`);
  return rows.map(({ user }) => user);
}

/** For users whose last block was a mistake. It leaves alone a block by an admin, and one made after `blockedBy`. */
export async function planLift(db: Session, users: string[], blockedBy: number): Promise<Lift> {
  const found = await findBlocks(db, users);
  const isMistaken = ({ reason, blockedAt }: StoredBlock): boolean => reason === 'daily_cap' && blockedAt <= blockedBy;
  const kept = new Set(found.filter((block) => !isMistaken(block)).map(({ user }) => user));
  const cleared = await withOneBlock(
    db,
    users.filter((user) => !kept.has(user)),
  );
  const counts = [...(await loadUserCounts(db, cleared)).values()];
  for (const user of counts) user.clearOwed();
  return { blocks: found.filter(isMistaken), counts, owed: counts.flatMap(({ newlyOwed }) => newlyOwed) };
}

/** Call with the control row locked since the lift was planned. */
export async function applyLift(db: Session, { blocks, counts }: Lift, by: StoredCorrection): Promise<void> {
  await saveSettlements(db, counts);
  await deleteByKeys(
    db,
    'blocks',
    { user_id: 'key' },
    blocks.map(({ user }) => [user]),
  );
  await addBlockedForGood(db, -blocks.filter(({ expiresAt }) => expiresAt === null).length);
  const entry = { actor: by.actor, action: 'unblock', details: { correctionId: by.id }, note: by.note };
  await recordAudit(
    db,
    blocks.map(({ user }) => ({ ...entry, subject: user })),
  );
}

/** Those who have no other block in their history than the last one. The clicks of the others stay owed. */
async function withOneBlock(db: Session, users: string[]): Promise<string[]> {
  const histories = await findBlockHistories(db, users);
  return users.filter((user) => {
    const events = histories.get(user) ?? [];
    return countStandingBlocks(events) === 1 && events.at(-1)!.action === 'block';
  });
}
