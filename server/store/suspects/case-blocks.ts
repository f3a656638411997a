// The blocks that voiding a case makes. Each is kept with what it replaced, so that an undo puts back exactly that: an
// earlier block that would expire, and the clicks that were already owed as a credit.
import { recordAudit } from '@/server/store/audit/record-audit';
import { loadUserCounts, type OwedClicks, saveSettlements, type UserCounts } from '@/server/store/batch/user-counts';
import { countStandingBlocks, findBlockHistories } from '@/server/store/blacklist/block-history';
import { addBlockedForGood, getBlocks } from '@/server/store/blacklist/blocks';
import { chunksOf, lookUp } from '@/server/store/bulk';
import { lockControl } from '@/server/store/control';
import { recordChanges } from '@/server/store/corrections/changes';
import { type StoredCorrection, updateCorrection } from '@/server/store/corrections/corrections';
import { deleteByKeys } from '@/server/store/corrections/delete-by-keys';
import type { Prisma } from '@/server/store/generated/mysql/client';
import { type Session, sql } from '@/server/store/session';
import { defineTable, upsertRows } from '@/server/store/upsert-rows';

const IDS_PER_STATEMENT = 500;

interface Replaced {
  block?: Omit<Prisma.BlockCreateManyInput, 'userId'>;
  owed: [day: number, ad: number, clicks: number][];
}

/** Two cases may share a user, and then both their corrections hold the one block, under the same `auditId`. */
interface HeldBlock {
  user: string;
  correctionId: number;
  /** The end of the audit log just before the block was made. */
  auditId: number;
  replaced: string;
}

/** What undoing a correction changes for the users whom it blocked. */
export interface CaseLift {
  /** Those whose clicks go back to being owed as they were before the block. */
  users: Map<string, Replaced>;
  /** Those of them who are still blocked. */
  blocked: string[];
  counts: UserCounts[];
  owed: OwedClicks[];
}

const SUSPECT_BLOCKS = defineTable({
  name: 'suspect_blocks',
  columns: { user_id: 'key', correction_id: 'int', audit_id: 'int', replaced: 'text' },
});

const keysOf = (users: string[]): string[][] => users.map((user) => [user]);

/** Call with the control row locked, just before the users are blocked. */
export async function rememberBlocks(db: Session, id: number, userIds: string[]): Promise<void> {
  const existing = await getBlocks(db, userIds);
  const isBlockedForGood = (user: string): boolean => existing.get(user)?.expiresAt === null;
  const users = userIds.filter((user) => !isBlockedForGood(user));
  const counts = await loadUserCounts(db, users);
  const expiring = await readBlocks(
    db,
    users.filter((user) => existing.has(user)),
  );
  const auditId = Number((await db.models.auditEntry.aggregate({ _max: { id: true } }))._max.id);
  const made = users.map((user) => {
    const replaced: Replaced = { block: expiring.get(user), owed: listOwed(counts.get(user)!) };
    return { user, auditId, replaced: JSON.stringify(replaced, withPlainNumbers) };
  });
  const shared = await withoutLaterBlock(db, await findHeld(db, userIds.filter(isBlockedForGood)));
  await upsertRows(
    db,
    SUSPECT_BLOCKS,
    [...made, ...shared].map(({ user, auditId, replaced }) => ({
      user_id: user,
      correction_id: id,
      audit_id: auditId,
      replaced,
    })),
  );
}

/** The users whose blocks the correction still holds. */
async function listBlockedBy(db: Session, id: number, limit?: number): Promise<string[]> {
  const rows = await db.models.suspectBlock.findMany({
    select: { userId: true },
    where: { correctionId: id },
    orderBy: { userId: 'asc' },
    take: limit,
  });
  return rows.map(({ userId }) => userId);
}

/** What undoing the correction would lift. For one that is not the void of a case, that is nothing. */
export async function previewCaseLift(db: Session, id: number): Promise<CaseLift> {
  return planCaseLift(db, id, await listBlockedBy(db, id), true);
}

/** It leaves alone a block that another case holds too, and a user who was blocked again since. It only reads. */
async function planCaseLift(db: Session, id: number, userIds: string[], isPreview: boolean): Promise<CaseLift> {
  const held = await findHeld(db, userIds);
  const keyOf = ({ auditId, user }: HeldBlock): string => `${auditId} ${user}`;
  const ofOthers = new Set(held.filter(({ correctionId }) => correctionId !== id).map(keyOf));
  const own = held.filter((block) => block.correctionId === id && !ofOthers.has(keyOf(block)));
  const lifted = await withoutLaterBlock(db, own);
  const users = new Map(lifted.map(({ user, replaced }) => [user, JSON.parse(replaced) as Replaced]));

  const counts = await loadUserCounts(db, [...users.keys()]);
  for (const [user, { owed }] of users) resetOwed(counts.get(user)!, owed, isPreview);
  const blocks = await getBlocks(db, [...users.keys()]);
  return {
    users,
    blocked: [...users.keys()].filter((user) => blocks.get(user)?.expiresAt === null),
    counts: [...counts.values()],
    owed: [...counts.values()].flatMap(({ newlyOwed }) => newlyOwed),
  };
}

/**
 * One step of an undo, once its clicks are counted again. Unlike an unblock, it gives no fresh allowance. It locks the
 * control row, and resolves to whether more may be left.
 */
export async function liftSomeCaseBlocks(db: Session, undo: StoredCorrection): Promise<boolean> {
  const id = undo.selection.correctionId!;
  const userIds = await listBlockedBy(db, id, IDS_PER_STATEMENT);
  if (userIds.length === 0) return false;
  await lockControl(db);
  const { users, blocked, counts, owed } = await planCaseLift(db, id, userIds, false);
  await saveSettlements(db, counts);
  await deleteByKeys(db, 'blocks', { user_id: 'key' }, keysOf(blocked));
  await addBlockedForGood(db, -blocked.length);
  const earlier = blocked.flatMap((userId) => {
    const { block } = users.get(userId)!;
    return block ? [{ ...block, userId }] : [];
  });
  if (earlier.length > 0) await db.models.block.createMany({ data: earlier });
  const entry = { actor: undo.actor, action: 'unblock', details: { correctionId: undo.id }, note: undo.note };
  await recordAudit(
    db,
    blocked.map((subject) => ({ ...entry, subject })),
  );
  await db.models.suspectBlock.deleteMany({ where: { correctionId: id, userId: { in: userIds } } });
  await recordChanges(db, undo.id, owed);
  await updateCorrection(db, undo.id, { unblocked: { increment: blocked.length } });
  return userIds.length === IDS_PER_STATEMENT;
}

/** It spends `counts`, which must not be saved afterwards. */
function listOwed(counts: UserCounts): Replaced['owed'] {
  counts.clearOwed();
  return counts.newlyOwed.map(({ day, ad, owed }) => [day, ad, -owed]);
}

/** In a preview the voided clicks are not yet counted again, so what is counted sets no limit. */
function resetOwed(counts: UserCounts, before: Replaced['owed'], isPreview: boolean): void {
  counts.clearOwed();
  for (const [day, ad, clicks] of before) {
    const count = counts.get(day, ad);
    count.owed = isPreview ? clicks : Math.min(clicks, count.counted);
    if (count.owed === 0) continue;
    counts.settled.add(count);
    counts.newlyOwed.push({ day, ad, owed: count.owed });
  }
}

function findHeld(db: Session, users: string[]): Promise<HeldBlock[]> {
  return lookUp(
    db,
    { user_id: 'key' },
    keysOf(users),
    (keys) => sql`
      SELECT s.user_id AS user, s.correction_id AS correctionId, s.audit_id AS auditId, s.replaced
      FROM ${keys} suspect_blocks s ON s.user_id = j.user_id`,
  );
}

/** A later block that a correction has lifted as a mistake does not count. */
async function withoutLaterBlock(db: Session, held: HeldBlock[]): Promise<HeldBlock[]> {
  const histories = await findBlockHistories(
    db,
    held.map(({ user }) => user),
  );
  return held.filter(
    ({ user, auditId }) => countStandingBlocks(histories.get(user)?.filter(({ id }) => id > auditId) ?? []) <= 1,
  );
}

/** Without their IPs, which `forget` could not find here. */
async function readBlocks(db: Session, users: string[]): Promise<Map<string, Replaced['block']>> {
  const blocks = new Map<string, Replaced['block']>();
  for (const chunk of chunksOf(users, IDS_PER_STATEMENT)) {
    for (const { userId, ...block } of await db.models.block.findMany({ where: { userId: { in: chunk } } }))
      blocks.set(userId, { ...block, ip: null });
  }
  return blocks;
}

function withPlainNumbers(_name: string, value: unknown): unknown {
  return typeof value === 'bigint' ? Number(value) : value;
}
