// The blacklist as a table, for the route, its exports, the live view and `report blacklist`.
import { DateTime } from 'luxon';
import { z } from 'zod';
import type { BlockFilter } from '@/lib/blacklist';
import { BLOCK_REASONS } from '@/lib/rules';
import type { Language } from '@/lib/i18n/language';
import { columnTitles } from '@/lib/messages/columns';
import type { BlockRow } from '@/lib/schemas/blacklist';
import { AppError } from '@/server/errors';
import { namedColumns } from '@/server/export/columns';
import { decodeCursor, encodeCursor, type Page } from '@/server/export/params';
import type { TableRoute } from '@/server/export/table-response';
import { cityInChinese, provinceInChinese } from '@/server/regions';
import { listBlocks } from '@/server/store/blacklist/list-blocks';
import type { Session } from '@/server/store/session';
import type { Store } from '@/server/store/store';

export const BLACKLIST_COLUMNS = namedColumns<BlockRow>(
  columnTitles.blacklist satisfies Record<keyof BlockRow, string>,
);

const term = z.string().trim().max(256).optional();
const TIME = /^\d{4}-\d\d-\d\d(T\d\d:\d\d.*)?$/;
const time = z
  .string()
  .refine(
    (text) => TIME.test(text) && DateTime.fromISO(text).isValid,
    'must be a day or a time, such as 2024-03-01T09:30',
  )
  .optional();

/** A bound with no seconds takes in its whole day or minute. A time with no offset is in the store's zone. */
function toInstant(text: string | undefined, zone: string, edge: 'startOf' | 'endOf'): number | undefined {
  if (text === undefined) return undefined;
  const unit = /:\d\d:\d\d/.test(text) ? 'millisecond' : text.includes('T') ? 'minute' : 'day';
  return DateTime.fromISO(text, { zone })[edge](unit).toMillis();
}

export const blockFilterParams = {
  search: term.describe('The start of a user id. The rows then come in order of id.'),
  adId: term.describe('Users whose block was caused by a click on this ad.'),
  ip: term.describe('Users whose block was caused by a click from this address or CIDR range.'),
  reason: z.enum(BLOCK_REASONS).optional(),
  from: time.describe('Users who were blocked on this day, or at this time, or later.'),
  to: time.describe('Users who were blocked on this day, or at this time, or earlier.'),
};

export async function readBlockPage(
  db: Session,
  { search, adId, ip, reason, from, to }: BlockFilter,
  cursor: string | undefined,
  limit: number,
): Promise<Page<BlockRow>> {
  const after = decodeCursor(cursor, z.tuple([z.int(), z.string()]));
  const zone = (from ?? to) ? (await db.models.control.findFirstOrThrow({ select: { timeZone: true } })).timeZone : '';
  const times = { since: toInstant(from, zone, 'startOf'), until: toInstant(to, zone, 'endOf') };
  const { rows, next } = await listBlocks(db, {
    search,
    adId,
    ip,
    reason,
    ...times,
    after,
    limit,
  });
  return { rows, next: next && encodeCursor(next) };
}

export function blacklistTable(store: Store, request: BlockFilter & { lang: Language }): TableRoute<BlockRow> {
  return {
    name: 'blacklist',
    columns: BLACKLIST_COLUMNS,
    async page(cursor, limit) {
      const { rows, next } = await store.read((db) => readBlockPage(db, request, cursor, limit));
      return { rows: request.lang === 'zh' ? rows.map(withChinesePlace) : rows, next };
    },
  };
}

/** For an ad server. A filter would reveal the fields that are left out, so only the search by id is taken. */
export function blockedIdsTable(store: Store, request: BlockFilter): TableRoute<Pick<BlockRow, 'userId'>> {
  const refused = Object.keys(blockFilterParams).find((name) => name !== 'search' && name in request);
  if (refused) throw new AppError('forbidden', `The filter "${refused}" needs the analyst or admin role.`, 403);
  return {
    name: 'blacklist',
    columns: namedColumns({ userId: columnTitles.blacklist.userId }),
    async page(cursor, limit) {
      const { rows, next } = await store.read((db) => readBlockPage(db, request, cursor, limit));
      return { rows: rows.map(({ userId }) => ({ userId })), next };
    },
  };
}

function withChinesePlace(row: BlockRow): BlockRow {
  const { province, city } = row;
  return province && city
    ? { ...row, province: provinceInChinese(province), city: cityInChinese(province, city) }
    : row;
}
