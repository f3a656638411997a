// The rows of the blacklist: for each user, the block that their history ends with.
import type { AuditRecord } from '@/server/store/audit/record-audit';
import type { Sliceable } from '@/server/columns/sliceable';
import { type BulkTable, lookUp, upsert } from '@/server/store/bulk';
import { deleteByKeys } from '@/server/store/delete-by-keys';
import { type Session, sql } from '@/server/store/session';
import type { BlockEvent } from './history';

/** What the rules need to know of a block. */
export interface BlockState {
  user: string;
  /** The time of the click that caused it. */
  clickedAt: number | null;
  expiresAt: number | null;
  lapsed: boolean;
}

export interface StoredBlock extends BlockState {
  reason: string;
  madeAt: number;
  /** The clicks that it has filtered. */
  filtered: number;
}

/** A block that has lapsed still filters a late click from the time it covered. */
export function covers({ clickedAt, expiresAt, lapsed }: BlockState, time: number): boolean {
  return expiresAt === null || (time < expiresAt && (!lapsed || time >= clickedAt!));
}

export function isInForce(block: BlockState | undefined, now: number): boolean {
  return block !== undefined && (block.expiresAt === null || (!block.lapsed && block.expiresAt > now));
}

/** A row costs about this many times more to fetch than to look for. */
const FETCH_COST = 4;
const WHOLE_LIST_FROM_USERS = 2000;

const STATE = sql`b.user_id AS user, b.clicked_at AS clickedAt, b.expires_at AS expiresAt, b.lapsed, b.reason,
  b.blocked_at AS madeAt, b.filtered_since AS filtered`;

const ROW = {
  reason: 'key',
  blocked_at: 'int',
  expires_at: 'int',
  lapsed: 'int',
  filtered_since: 'int',
  note: 'text',
  clicked_at: 'int',
  ad_code: 'key',
  province: 'key',
  city: 'key',
  ip: 'key',
} as const;
const BLOCKS: BulkTable = { name: 'blocks', columns: { user_id: 'key', ...ROW }, set: Object.keys(ROW) };

/** Holds the blocks of all these users, and may hold others. */
export async function getBlocks(db: Session, users: Sliceable<string>): Promise<Map<string, StoredBlock>> {
  const rows =
    (await wholeListIfShort(db, users.length)) ??
    (await lookUp<StoredBlock>(
      db,
      { user_id: 'key' },
      { length: users.length, slice: (start, end) => users.slice(start, end).map((user) => [user]) },
      (keys) => sql`SELECT ${STATE} FROM ${keys} blocks b ON b.user_id = j.user_id`,
    ));
  return new Map(rows.map((row) => [row.user, { ...row, lapsed: Boolean(row.lapsed) }]));
}

export async function findBlockedNow(db: Session, users: string[]): Promise<StoredBlock[]> {
  const blocks = await getBlocks(db, users);
  return [...new Set(users)].flatMap((user) => blocks.get(user) ?? []).filter((block) => isInForce(block, Date.now()));
}

async function wholeListIfShort(db: Session, users: number): Promise<StoredBlock[] | null> {
  if (users < WHOLE_LIST_FROM_USERS) return null;
  const beyond = await db.rows(sql`SELECT 1 AS found FROM blocks LIMIT 1 OFFSET ${Math.floor(users / FETCH_COST)}`);
  return beyond.length > 0 ? null : db.rows<StoredBlock>(sql`SELECT ${STATE} FROM blocks b`);
}

/** Call with the control row locked, for users who have no block or one that expires. Each replaces the last. */
export async function saveBlocks(
  db: Session,
  blocks: (BlockEvent & { lapsed?: boolean; filtered?: number })[],
): Promise<void> {
  const rows = blocks.map(({ lapsed = false, filtered = 0, ...block }) => [
    ...[block.user, block.reason, block.madeAt, block.expiresAt, Number(lapsed), filtered, block.note],
    ...[block.clickedAt, block.adId, block.province, block.city, block.ip],
  ]);
  await upsert(db, BLOCKS, rows);
  await addBlockedForGood(db, blocks.filter((block) => block.expiresAt === null).length);
}

export async function deleteBlocks(db: Session, blocks: BlockState[]): Promise<void> {
  const keys = blocks.map(({ user }) => [user]);
  await deleteByKeys(db, BLOCKS.name, { user_id: 'key' }, keys);
  await addBlockedForGood(db, -blocks.filter((block) => block.expiresAt === null).length);
}

async function addBlockedForGood(db: Session, change: number): Promise<void> {
  if (change !== 0) await db.run(sql`UPDATE totals SET blocked_for_good = blocked_for_good + ${change} WHERE id = 1`);
}

/** For users who have a row, in key order. */
export function updateBlocks(
  db: Session,
  changes: { user: string; lapsed: boolean; filtered: number }[],
): Promise<void> {
  return upsert(
    db,
    {
      name: 'blocks',
      columns: { user_id: 'key', reason: 'key', blocked_at: 'int', lapsed: 'int', filtered_since: 'int' },
      set: ['lapsed'],
      add: ['filtered_since'],
    },
    changes.map(({ user, lapsed, filtered }) => [user, '', 0, Number(lapsed), filtered]),
  );
}

export function blockAudit(block: BlockEvent, actor: string | null, more?: object): AuditRecord {
  const { user, reason, expiresAt, note, clickedAt, adId, province, city, ip } = block;
  const evidence = clickedAt === null ? {} : { clickedAt, adId, province, city, ip };
  return { actor, action: 'block', subject: user, details: { reason, expiresAt, ...evidence, ...more }, note };
}
