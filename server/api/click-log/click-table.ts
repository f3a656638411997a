// Single clicks, for GET /api/v1/click-log and `adpulse report clicks`.
import { z } from 'zod';
import { byName, EXTRA_NAMES, isLabelField, LABEL_NAMES, type LabelField } from '@/lib/fields';
import type { Language } from '@/lib/i18n/language';
import { columnTitles } from '@/lib/messages/columns';
import type { LoggedClick } from '@/lib/schemas/click-log';
import type { Filter } from '@/lib/views/filter';
import { daysOf } from '@/server/dashboard/report';
import { nameIn } from '@/server/dashboard/row-paging';
import type { StoredTable, TableOptions } from '@/server/dashboard/stored-tables';
import { namedColumns } from '@/server/export/columns';
import { decodeCursor, pageOf } from '@/server/export/params';
import { findLabels, findSubjects } from '@/server/store/dashboard/subjects';
import type { Session } from '@/server/store/session';
import { lazyLogQuery, type Readers } from '@/server/click-log/log-query';

/** The log's columns that a request may give a value for. */
const MATCHED = ['userId', 'ip', 'verdict'] as const;

export type ClickRequest = Filter & Partial<Record<(typeof MATCHED)[number], string>> & { lang: Language };

type KeyName = 'city' | 'ad' | LabelField;
type CachedClick = Omit<LoggedClick, 'time' | 'province' | 'adId' | 'adName' | KeyName> &
  Record<'entry' | 'time' | KeyName, number>;

/** The last click's time and entry number. Neither ever changes, so no click is repeated or skipped. */
const cursorSchema = z.tuple([z.int(), z.int()]);

/** In time order. All its pages are read from one snapshot, which stays open until the signal aborts. */
export function clickTable(
  readers: Readers,
  request: ClickRequest,
  { scope, ...options }: TableOptions,
): StoredTable<LoggedClick> {
  const { store } = readers;
  const days = daysOf(request, store.calendar.dayOf(Date.now()));
  const given = MATCHED.filter((column) => request[column] !== undefined);
  const values = Object.fromEntries(given.map((column) => [column, request[column]!]));
  const open = lazyLogQuery(readers, scope, request, { days }, options);
  return {
    name: 'click-log',
    columns: namedColumns(columnTitles.clickLog),
    incompleteDays: async () => (await open()).incompleteDays,
    async page(cursor, limit) {
      const [time, entry] = decodeCursor(cursor, cursorSchema) ?? [];
      const conditions = given.map((column) => `AND ${column} = $${column}`);
      if (time !== undefined) conditions.push(`AND time >= ${time} AND (time > ${time} OR entry > ${entry})`);
      const log = await open();
      const query = `SELECT * ${log.clicks} ${conditions.join(' ')} ORDER BY time, entry LIMIT ${limit + 1}`;
      const { rows, next } = pageOf(await log.rows<CachedClick>(query, values), limit, (row) => [row.time, row.entry]);
      log.renew();
      return { rows: await store.read((db) => nameClicks(db, rows, request.lang)), next };
    },
  };
}

async function nameClicks(db: Session, clicks: CachedClick[], lang: Language): Promise<LoggedClick[]> {
  const idsOf = (key: KeyName): number[] => [...new Set(clicks.map((click) => click[key]))];
  const cities = await findSubjects(db, 'city', idsOf('city'));
  const ads = await findSubjects(db, 'ad', idsOf('ad'));
  const labels = new Map<LabelField, Map<number, string>>();
  for (const field of LABEL_NAMES) {
    const ids = idsOf(field).filter(Boolean);
    if (ids.length > 0) labels.set(field, await findLabels(db, field, ids));
  }
  return clicks.map((click) => {
    const { province, city } = cities.get(click.city)!;
    const { adId, name } = ads.get(click.ad)!.ad!;
    return {
      time: new Date(click.time).toISOString(),
      province: nameIn(lang, province!),
      city: nameIn(lang, city!),
      userId: click.userId,
      adId,
      ip: click.ip,
      verdict: click.verdict,
      ...byName(EXTRA_NAMES, (field) =>
        isLabelField(field) ? (labels.get(field)?.get(click[field]) ?? null) : click[field],
      ),
      source: click.source,
      adName: name,
    };
  });
}
