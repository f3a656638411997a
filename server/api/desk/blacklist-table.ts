// The blacklist as a table, for the route, its exports, the live view and `report blacklist`.
import { z } from 'zod';
import type { BlockFilter, BlockRow } from '@/lib/blacklist';
import { canonicalRange } from '@/server/access/addresses';
import { decodeCursor, encodeCursor, type Page } from '@/server/export/params';
import type { TableRoute } from '@/server/export/table-response';
import { listBlocks } from '@/server/store/desk/list-blocks';
import type { Session } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import { instant } from './fields';

const text = z.string().nullable();

export const blockRowSchema = z.object({
  userId: z.string(),
  reason: z.enum(['daily_cap', 'manual', 'imported']),
  adId: text.describe('With clickedAt, province, city and ip: the click that caused an automatic block.'),
  blockedAt: instant,
  clickedAt: instant.nullable(),
  province: text,
  city: text,
  ip: text,
  expiresAt: instant.nullable(),
  filteredSince: z.int().describe("The user's clicks that the blacklist has filtered since."),
  note: text,
});

export const BLACKLIST_HEADER = Object.keys(blockRowSchema.shape);

const term = z.string().trim().max(256).optional();

export const blockFilterParams = {
  search: term.describe('The start of a user id. The rows then come in order of id.'),
  adId: term.describe('Users whose block was caused by a click on this ad.'),
  ip: term.describe('Users whose block was caused by a click from this address.'),
};

export async function readBlockPage(
  db: Session,
  { search, adId, ip }: BlockFilter,
  cursor: string | undefined,
  limit: number,
): Promise<Page<BlockRow>> {
  const after = decodeCursor(cursor, z.tuple([z.int(), z.string()]));
  const { rows, next } = await listBlocks(db, { search, adId, ip: ip && (canonicalRange(ip) ?? ip), after, limit });
  return { rows, next: next && encodeCursor(next) };
}

export function blacklistTable(store: Store, filter: BlockFilter = {}): TableRoute<BlockRow> {
  return {
    name: 'blacklist',
    columns: BLACKLIST_HEADER.map((key) => ({ key })),
    page: (cursor, limit) => store.read((db) => readBlockPage(db, filter, cursor, limit)),
  };
}
