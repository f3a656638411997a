import type { BlacklistData, BlockFilter } from '@/lib/blacklist';
import { IpList } from '@/lib/rules/ip-list';
import type { BlockRow } from '@/lib/schemas/blacklist';
import { blockedAt } from './blocked-now';
import { canonicalRange } from '@/server/addresses';
import { lookUp } from '@/server/store/bulk';
import { join, type Session, type Sql, sql } from '@/server/store/session';

/** The last row of a page: when it was blocked, and who. */
export type BlockKey = [number, string];

export interface BlockQuery extends Omit<BlockFilter, 'from' | 'to'> {
  /** Epoch milliseconds, both included. */
  since?: number;
  until?: number;
  limit: number;
  after?: BlockKey | null;
}

type StoredBlock = Omit<BlockRow, 'blockedAt' | 'clickedAt' | 'expiresAt'> & {
  blockedAt: number;
  clickedAt: number | null;
  expiresAt: number | null;
};

const SELECT_BLOCKS = sql`
  SELECT user_id AS userId, reason, ad_code AS adId, blocked_at AS blockedAt, clicked_at AS clickedAt, province, city,
    ip, expires_at AS expiresAt, filtered_since AS filteredSince, note
  FROM blocks`;

const ROWS_PER_SCAN = 5000;

export function instantOf(time: number | null | undefined): string | null {
  return typeof time === 'number' ? new Date(time).toISOString() : null;
}

function toRow(block: StoredBlock): BlockRow {
  const { blockedAt, clickedAt, expiresAt } = block;
  return {
    ...block,
    blockedAt: instantOf(blockedAt)!,
    clickedAt: instantOf(clickedAt),
    expiresAt: instantOf(expiresAt),
  };
}

/** Users blocked now: the newest first, or by id when searching by id. */
export async function listBlocks(db: Session, query: BlockQuery): Promise<{ rows: BlockRow[]; next: BlockKey | null }> {
  const { limit } = query;
  const ip = query.ip && canonicalRange(query.ip);
  if (ip === null) return { rows: [], next: null };
  const found = ip?.includes('/')
    ? await readInRange(db, { ...query, limit: limit + 1 }, ip)
    : await readBlocks(db, { ...query, limit: limit + 1 }, ip ? [sql`ip = ${ip}`] : []);
  return { rows: found.slice(0, limit).map(toRow), next: found.length > limit ? keyOf(found[limit - 1]!) : null };
}

const keyOf = ({ blockedAt, userId }: StoredBlock): BlockKey => [blockedAt, userId];

/** Addresses are stored as text, so SQL narrows them by their start, and each of those is then tested. */
async function readInRange(db: Session, query: BlockQuery, range: string): Promise<StoredBlock[]> {
  const start = commonStart(range);
  const addresses = new IpList([range]);
  const found: StoredBlock[] = [];
  for (let { after, limit } = query; ; limit = ROWS_PER_SCAN) {
    const blocks = await readBlocks(db, { ...query, after, limit }, [sql`ip >= ${start}`, sql`ip < ${`${start}~`}`]);
    found.push(...blocks.filter(({ ip }) => addresses.has(ip!)));
    if (found.length >= query.limit || blocks.length < limit) return found;
    after = keyOf(blocks.at(-1)!);
  }
}

/** The text that every address of a range starts with. In IPv6 it ends before a zero, which may be written as `::`. */
function commonStart(range: string): string {
  const [network, bits] = range.split('/') as [string, string];
  const [separator, partBits] = network.includes(':') ? [':', 16] : ['.', 8];
  const parts = network.split(separator).slice(0, Math.floor(Number(bits) / partBits));
  const zero = separator === ':' ? parts.findIndex((part) => part === '' || part === '0') : -1;
  return (zero < 0 ? parts : parts.slice(0, zero)).map((part) => part + separator).join('');
}

/** An index gives either order. */
async function readBlocks(db: Session, query: BlockQuery, ipConditions: Sql[]): Promise<StoredBlock[]> {
  const { search, adId, reason, since, until, after, limit } = query;
  const conditions: Sql[] = [blockedAt(Date.now()), ...ipConditions];
  if (adId) conditions.push(sql`ad_code = ${adId}`);
  if (reason) conditions.push(sql`reason = ${reason}`);
  if (since !== undefined) conditions.push(sql`blocked_at >= ${since}`);
  if (until !== undefined) conditions.push(sql`blocked_at <= ${until}`);
  if (search)
    conditions.push(
      sql`user_id < ${`${search}\u{10FFFF}`}`,
      after ? sql`user_id > ${after[1]}` : sql`user_id >= ${search}`,
    );
  const page = async (more: Sql[], order: Sql, rows: number): Promise<StoredBlock[]> =>
    db.rows(sql`${SELECT_BLOCKS} WHERE ${join([...conditions, ...more], ' AND ')} ORDER BY ${order} LIMIT ${rows}`);

  const newestFirst = sql`blocked_at DESC, user_id DESC`;
  if (search || !after) return page([], search ? sql`user_id` : newestFirst, limit);
  // An import gives many users one time. MySQL cannot seek on a pair of columns, nor SQLite on an OR, so ask twice.
  const sameTime = await page([sql`blocked_at = ${after[0]}`, sql`user_id < ${after[1]}`], newestFirst, limit);
  return [...sameTime, ...(await page([sql`blocked_at < ${after[0]}`], newestFirst, limit - sameTime.length))];
}

export async function findBlock(db: Session, userId: string): Promise<BlockRow | null> {
  const [block] = await db.rows<StoredBlock>(
    sql`${SELECT_BLOCKS} WHERE user_id = ${userId} AND ${blockedAt(Date.now())}`,
  );
  return block ? toRow(block) : null;
}

/** For the ads that caused these blocks and have a name in the catalogue. */
export function findAdNames(db: Session, blocks: BlockRow[]): Promise<BlacklistData['adNames']> {
  const ads = new Set(blocks.flatMap(({ adId }) => adId ?? []));
  return lookUp(
    db,
    { code: 'key' },
    [...ads].map((code) => [code]),
    (keys) => sql`SELECT a.code AS adId, a.name FROM ${keys} ads a ON a.code = j.code WHERE a.name IS NOT NULL`,
  );
}
