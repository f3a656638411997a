// The sums of attributed conversions. Those by day and ad are stored, and finer ones are added up from the conversions.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { QueryScope } from '@/lib/access';
import { ALL_DAYS, MINUTE_MS, TICK_MS } from '@/lib/days';
import type { Days } from '@/lib/views/filter';
import { type Sums, SumsTotal } from '@/server/columns/sums';
import { type BulkTable, upsert } from '@/server/store/bulk';
import { type Selection, selectByDays } from '@/server/store/dashboard/selection';
import { deleteByKeys } from '@/server/store/delete-by-keys';
import { among, join, raw, type Session, sql } from '@/server/store/session';
import type { SumsRequest } from '@/server/store/sums/request';
import type { TimeUnit } from '@/server/store/sums/tables';
import { hasConversions, type StoredConversion } from './rows';

const KEY = { day: 'int', ad_id: 'int' } as const;
const AD_DAYS: BulkTable = {
  name: 'conversion_ad_days',
  columns: { ...KEY, conversions: 'int', revenue: 'int' },
  add: ['conversions', 'revenue'],
};
const VERSIONS: BulkTable = { name: 'conversion_versions', columns: { day: 'int', version: 'int' }, add: ['version'] };

type Change = [day: number, ad: number, conversions: number, revenue: number];

/** Takes the conversions as they were out of the sums, and adds them as they are. */
export async function adjustSums(db: Session, before: StoredConversion[], after: StoredConversion[]): Promise<void> {
  const changes: Change[] = [];
  const latest = new Map<string, Change>();
  function add({ state, click, value }: StoredConversion, sign: number): void {
    if (state !== 'attributed') return;
    const [key, revenue] = [`${click!.day} ${click!.ad}`, sign * (value ?? 0)];
    let change = latest.get(key);
    // The database adds exactly where a double would not, so such a sum goes to it in parts.
    if (!change || !Number.isSafeInteger(change[3] + revenue)) {
      changes.push((change = [click!.day, click!.ad, 0, 0]));
      latest.set(key, change);
    }
    change[2] += sign;
    change[3] += revenue;
  }
  for (const conversion of before) add(conversion, -1);
  for (const conversion of after) add(conversion, 1);
  const rows = changes.filter(([, , conversions, revenue]) => conversions !== 0 || revenue !== 0);
  await upsert(db, AD_DAYS, rows);
  await upsert(
    db,
    VERSIONS,
    [...new Set(rows.map(([day]) => day))].map((day) => [day, 1]),
  );
  const lowered = rows.filter(([, , conversions]) => conversions < 0).map(([day, ad]) => [day, ad]);
  await deleteByKeys(db, AD_DAYS.name, KEY, lowered, sql`conversions = 0`);
}

/** For an advertiser this depends on its own ads alone. */
export async function showsConversions(db: Session, scope: QueryScope): Promise<boolean> {
  const hasAny = await hasConversions(db);
  if (!hasAny || scope.advertiser === null) return hasAny;
  for (const { selection, from, to } of await selectByDays(db, scope, {}, ALL_DAYS)) {
    const own = sql`day BETWEEN ${from} AND ${to} AND ${among('ad_id', selection.ad!)}`;
    if ((await db.rows(sql`SELECT day FROM conversion_ad_days WHERE ${own} LIMIT 1`)).length > 0) return true;
  }
  return false;
}

/** About the most conversions that one statement reads, so that a long range leaves turns for counting. */
const READ_ROWS = 50_000;

export type ConversionsRequest = Pick<SumsRequest, 'measures' | 'span' | 'by' | 'byTime'> & {
  unit: TimeUnit;
  /** The days that the span touches. */
  days: Days;
  selection: Selection;
};

/** Answers as a table of sums would, by the time and the keys of each conversion's click. */
export async function sumConversions(db: Session, request: ConversionsRequest): Promise<Sums> {
  const { measures, span, by, byTime, unit, selection } = request;
  const selected = Object.entries(selection).flatMap(([key, ids]) => (ids ? [{ column: `${key}_id`, ids }] : []));
  const isStored = unit === 'day' && [...by, ...selected.map(({ column }) => column)].every((key) => key === 'ad_id');
  const width = unit === 'tick' ? TICK_MS : MINUTE_MS;
  const time = unit === 'day' ? 'day' : `(clicked_at - clicked_at % ${width}) / ${width}`;
  const keys = [byTime ? time : 'day - day', ...by];
  const values = measures.map((measure) =>
    isStored ? `SUM(${measure})` : measure === 'revenue' ? 'COALESCE(SUM(amount), 0)' : 'COUNT(*)',
  );
  const conditions = [raw(`${time} BETWEEN ${span.from} AND ${span.to}`)];
  conditions.push(...selected.map(({ column, ids }) => among(column, ids)));
  if (!isStored) conditions.push(raw(`state = 'attributed'`));

  const total = new SumsTotal(keys.length, values.length);
  for (const { from, to } of await cutByConversions(db, request.days)) {
    const rows = await db.rows<Record<string, number>>(sql`
      SELECT ${raw([...keys, ...values].map((cell, index) => `${cell} AS c${index}`).join(', '))}
      FROM ${raw(isStored ? 'conversion_ad_days' : 'conversions')}
      WHERE day BETWEEN ${from} AND ${to} AND ${join(conditions, ' AND ')}
      GROUP BY ${raw(keys.map((_, index) => index + 1).join())} ORDER BY ${raw(keys.map((_, index) => index + 1).join())}`);
    total.add({
      length: rows.length,
      keys: keys.map((_, index) => Int32Array.from(rows, (row) => row[`c${index}`]!)),
      values: values.map((_, index) => Float64Array.from(rows, (row) => row[`c${keys.length + index}`]!)),
    });
    await nextTurn();
  }
  return total.result();
}

/** The stretches of the days that have conversions. There are none in a store without any. */
async function cutByConversions(db: Session, { from, to }: Days): Promise<Days[]> {
  const days = await db.rows<{ day: number; conversions: number }>(sql`
    SELECT day, SUM(conversions) AS conversions FROM conversion_ad_days WHERE day BETWEEN ${from} AND ${to}
    GROUP BY day ORDER BY day`);
  const stretches: Days[] = [];
  let room = 0;
  for (const { day, conversions } of days) {
    if (conversions > room) {
      stretches.push({ from: day, to: day });
      room = READ_ROWS;
    }
    stretches.at(-1)!.to = day;
    room -= conversions;
  }
  return stretches;
}
