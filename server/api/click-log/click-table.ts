// Single clicks, for GET /api/v1/click-log and `adpulse report clicks`.
import { z } from 'zod';
import type { Language } from '@/lib/i18n/language';
import { columnTitles } from '@/lib/messages/columns';
import type { LoggedClick } from '@/lib/schemas/click-log';
import type { Readers } from '@/server/click-log/log-query';
import {
  chooseClicks,
  type ChosenClicks,
  type ClickFilter,
  timesOfFilter,
} from '@/server/dashboard/click-log/chosen-clicks';
import { JOIN_MASK_KEYS, maskClick, MASKED_USER } from '@/server/dashboard/click-log/mask';
import { type KeyedClick, nameClicks } from '@/server/dashboard/click-log/name-clicks';
import type { StoredTable, TableOptions } from '@/server/dashboard/stored-tables';
import { namedColumns } from '@/server/export/columns';
import { decodeCursor, type Page, pageOf } from '@/server/export/params';
import { daysOfRange } from '@/server/query/from-log';
import { COUNTED } from '@/server/store/click-log/entries';

export type ClickRequest = ClickFilter & { lang: Language };

type CachedClick = KeyedClick & Pick<LoggedClick, 'owed'> & { maskedUser?: string };

type ReadPage = (clicks: ChosenClicks, cursor: string | undefined, limit: number) => Promise<Page<CachedClick>>;

/** The last click's time and entry number. Neither ever changes, so no click is repeated or skipped. */
const cursorSchema = z.tuple([z.int(), z.int()]);
/** Entry numbers would tell how many clicks others had. So this has the time, and how many of its clicks were given. */
const maskedCursorSchema = z.strictObject({
  time: z.int(),
  given: z
    .int()
    .min(0)
    .max(2 ** 31),
});

const after = (time: number, entry: number): string => `time >= ${time} AND (time > ${time} OR entry > ${entry})`;

/** In time order. All its pages are read from one snapshot, which stays open until the signal aborts. */
export function clickTable(readers: Readers, request: ClickRequest, options: TableOptions): StoredTable<LoggedClick> {
  const { store } = readers;
  const readPage = request.masked ? maskedPages() : plainPage;
  let opening: Promise<ChosenClicks> | undefined;
  const open = (): Promise<ChosenClicks> => (opening ??= chooseClicks(readers, request, options));
  return {
    name: 'click-log',
    columns: namedColumns({ ...columnTitles.clickLog, ...(request.withOwed && { owed: '可能应退' }) }),
    days: daysOfRange(store.calendar, timesOfFilter(readers, request).range),
    incompleteDays: async () => (await open()).incompleteDays,
    async page(cursor, limit) {
      const clicks = await open();
      const { rows, next } = await readPage(clicks, cursor, limit);
      clicks.log.renew();
      const named = await store.read((db) => nameClicks(db, rows, request.lang));
      for (const [index, { verdict, time, owed, maskedUser }] of rows.entries()) {
        if (request.masked) named[index] = maskClick(named[index]!, maskedUser!);
        if (!request.withOwed) continue;
        const isUnknown = verdict === COUNTED && clicks.unknownOwedDays.includes(store.calendar.dayOf(time));
        named[index]!.owed = isUnknown ? null : owed;
      }
      return { rows: named, next };
    },
  };
}

const plainPage: ReadPage = async ({ ask }, cursor, limit) => {
  const last = decodeCursor(cursor, cursorSchema);
  const query = `SELECT * FROM chosen WHERE ${last ? after(...last) : 'TRUE'} ORDER BY time, entry LIMIT ${limit + 1}`;
  return pageOf(await ask<CachedClick>(query), limit, (row) => [row.time, row.entry]);
};

function maskedPages(): ReadPage {
  // A download goes on from its last click, since skipping is slow where a file gave all its clicks one time.
  let previous: { next: string | null; last: CachedClick } | undefined;
  return async ({ ask }, cursor, limit) => {
    const position = decodeCursor(cursor, maskedCursorSchema);
    const last = previous?.next === cursor ? previous?.last : undefined;
    let rest = 'TRUE';
    if (last) rest = after(last.time, last.entry);
    else if (position) {
      const [skipped] = await ask<{ entry: number | null }>(`
        SELECT max(entry) AS entry FROM (SELECT entry FROM chosen WHERE time = ${position.time} ORDER BY 1 LIMIT ${position.given})`);
      rest = after(position.time, skipped!.entry ?? -1);
    }
    const rows = await ask<CachedClick>(`
      SELECT page.*, ${MASKED_USER} AS maskedUser
      FROM (SELECT * FROM chosen WHERE ${rest} ORDER BY time, entry LIMIT ${limit + 1}) page ${JOIN_MASK_KEYS}
      ORDER BY time, entry`);
    const page = pageOf(rows, limit, ({ time }) => ({
      time,
      given:
        rows.slice(0, limit).filter((row) => row.time === time).length + (position?.time === time ? position.given : 0),
    }));
    previous = { next: page.next, last: page.rows.at(-1)! };
    return page;
  };
}
