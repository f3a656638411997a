// Reads a table of sums by SQL, in statements of bounded size. SQLite runs a statement on this thread, and the rows of
// either engine are decoded on it, so one large statement would hold up the clicks that arrive meanwhile.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LABEL_FIELDS } from '@/lib/fields';
import { sumByKey, type Sums } from '@/server/columns/sums';
import { verdictKey } from '@/server/store/fold/folded-tables';
import { among, join, oncePerSession, raw, type Session, type Sql, sql } from '@/server/store/session';
import type { KeyFilter, Span, SumsRequest } from './request';
import type { KeyName, SumTable } from './tables';

/** About the most rows that one statement reads, and returns. */
const READ_ROWS = 350_000;
const RETURNED_ROWS = 5000;
/** MySQL scans a whole table when the lists of days and of regions make too many ranges. */
const MAX_LISTED_DAYS = 31;
const MIN_MINUTES = 10;
const MAX_PIECES = 100;
/** One index lookup costs about as much as scanning this many rows. */
const ROWS_PER_SEEK = 8;
const MAX_SOUGHT_ADS = 100;

/** The table that lists each key's values. */
export const KEY_TABLES: Partial<Record<KeyName, string>> = {
  province_id: 'provinces',
  city_id: 'cities',
  ad_id: 'ads',
  ...Object.fromEntries(LABEL_FIELDS.map(({ name, table }) => [`${name}_id`, table])),
};

/** The keys that have many values in every store. Labels mostly follow from the ad, so they add few rows. */
const LARGE_KEYS = ['ad_id', 'city_id', 'province_id'] as const;
type Sizes = Record<(typeof LARGE_KEYS)[number], number>;

export type TableRequest = SumsRequest & { table: SumTable; filter: Partial<Record<KeyName, readonly number[]>> };

/** The highest id of each key, which is about the number of its values. */
export const getSizes = oncePerSession(async (db): Promise<Sizes> => {
  const list = LARGE_KEYS.map((key) => `(SELECT COALESCE(MAX(id), 0) FROM ${KEY_TABLES[key]}) AS ${key}`);
  return (await db.rows<Sizes>(raw(`SELECT ${list.join(', ')}`)))[0]!;
});

/** The share of a table's rows that SQL must read under the filter. */
export async function shareRead(db: Session, { table, filter }: TableRequest): Promise<number> {
  const sizes = await getSizes(db);
  const keys = LARGE_KEYS.filter((key) => table.keys.includes(key));
  return keys.reduce((share, key) => (share * countRead(key, filter, sizes)) / (sizes[key] || 1), 1);
}

function seeksAds({ ad_id: ads }: TableRequest['filter'], sizes: Sizes): boolean {
  return ads !== undefined && ads.length <= Math.max(1, Math.min(MAX_SOUGHT_ADS, sizes.ad_id / ROWS_PER_SEEK));
}

function countRead(key: keyof Sizes, filter: TableRequest['filter'], sizes: Sizes): number {
  return key === 'ad_id' && !seeksAds(filter, sizes) ? sizes[key] : (filter[key]?.length ?? sizes[key]);
}

/** The stored rows alone, without the tail. With `days`, only those of the span. */
export async function* readRows(db: Session, request: TableRequest, days?: number[]): AsyncGenerator<Sums> {
  const { table, filter, by, byTime } = request;
  const sizes = await getSizes(db);
  const isSought = seeksAds(filter, sizes) && table.keys[0] !== 'tick';

  // A key that is grouped by is cut into pieces, so that each statement returns few rows.
  let filters: KeyFilter[] = [filter];
  let [read, returned] = [1, 1];
  for (const key of LARGE_KEYS.filter((each) => table.keys.includes(each))) {
    const count = Math.max(1, filter[key]?.length ?? sizes[key]);
    const room = days && by.includes(key) ? Math.max(RETURNED_ROWS / returned, count / MAX_PIECES) : count;
    const size = Math.min(count, Math.ceil(room));
    if (size < count) {
      filters = filters.flatMap((each) => cut(key, filter[key], count, size).map((ids) => ({ ...each, [key]: ids })));
    }
    read *= (countRead(key, filter, sizes) * size) / count;
    if (by.includes(key)) returned *= size;
  }

  const step = Math.max(1, Math.floor(Math.min(READ_ROWS / read, byTime ? RETURNED_ROWS / returned : Infinity)));
  const periods = days
    ? cut('day', days, days.length, Math.min(step, MAX_LISTED_DAYS))
    : await cutSpan(db, request, Math.max(step, MIN_MINUTES));
  let isFirst = true;
  for (const times of periods) {
    for (const some of filters) {
      if (!isFirst) await nextTurn();
      isFirst = false;
      yield toSums(await db.rows(statement(db, request, some, times, isSought)), request);
    }
  }
}

/** Regions are always listed, since neither engine seeks a later part of a key after a range. */
function cut(key: KeyName, ids: readonly number[] | undefined, count: number, size: number): (number[] | Span)[] {
  const all = ids ?? (key === 'ad_id' ? undefined : Array.from({ length: count }, (_, index) => index + 1));
  return Array.from({ length: Math.ceil(count / size) }, (_, piece) =>
    all ? all.slice(piece * size, (piece + 1) * size) : { from: piece * size + 1, to: (piece + 1) * size },
  );
}

/** A long span is first cut to the times that have rows. */
async function cutSpan(db: Session, { table, span }: TableRequest, step: number): Promise<Span[]> {
  if (span.to - span.from < step) return [span];
  const end = (edge: string): string =>
    `(SELECT ${edge}(${table.keys[0]}) FROM ${table.name} WHERE ${table.keys[0]} BETWEEN ${span.from} AND ${span.to})`;
  const [used] = await db.rows<Record<'low' | 'high', number | null>>(
    raw(`SELECT ${end('MIN')} AS low, ${end('MAX')} AS high`),
  );
  const spans: Span[] = [];
  for (let from = used!.low ?? Infinity; from <= used!.high!; from += step)
    spans.push({ from, to: Math.min(from + step - 1, span.to) });
  return spans;
}

function allows(column: string, wanted: readonly number[] | Span): Sql {
  return 'from' in wanted ? raw(`${column} BETWEEN ${wanted.from} AND ${wanted.to}`) : among(column, wanted);
}

function statement(
  db: Session,
  { table, measures, by, byTime }: TableRequest,
  filter: KeyFilter,
  times: number[] | Span,
  isSought: boolean,
): Sql {
  const [time, ...keys] = table.keys as [KeyName, ...KeyName[]];
  // To seek a later part of the key, the parts before it are spelled out from their own tables.
  const lastSought = isSought ? 'ad_id' : time === 'minute' && filter.province_id ? 'province_id' : undefined;
  const sought = lastSought ? keys.slice(0, keys.indexOf(lastSought) + 1) : [];
  const sources = [...sought.map((key) => `${KEY_TABLES[key]} ${key}s`), `${table.name} s`];
  const conditions = [allows(`${sought.length > 0 ? 't' : 's'}.${time}`, times)];
  if (sought.length > 0) {
    sources.unshift(
      'from' in times ? 'minutes t' : `(${times.map((day) => `SELECT ${day} AS day`).join(' UNION ')}) t`,
    );
    conditions.push(raw(`s.${time} = t.${time}`), ...sought.map((key) => raw(`s.${key} = ${key}s.id`)));
  }
  for (const key of keys) {
    const wanted = filter[key];
    if (!wanted) continue;
    if (sought.includes(key)) conditions.push(allows(`${key}s.id`, wanted));
    else if (key !== 'ad_id' || 'from' in wanted) conditions.push(allows(`s.${key}`, wanted));
    // The addition keeps SQLite from seeking each of many ads.
    else conditions.push(among('s.ad_id + 0', wanted), allows('s.ad_id', { from: wanted[0]!, to: wanted.at(-1)! }));
  }
  if (measures.length === 1) conditions.push(raw(`s.${measures[0]} <> 0`));

  const groups = [...(byTime ? [time] : []), ...by.filter((key) => keys.includes(key))].map((key) => `s.${key}`);
  // MySQL sums into decimals, which are slow to read. SQLite takes the unknown type name for a number.
  const sums = measures.map((measure) => `CAST(SUM(s.${measure}) AS SIGNED) AS ${measure}`);
  return sql`
    SELECT ${raw([...groups, ...sums].join(', '))} FROM ${raw(sources.join(` ${db.dialect.orderedJoin} `))}
    WHERE ${join(conditions, ' AND ')} ${raw(groups.length > 0 ? `GROUP BY ${groups.join(', ')}` : '')}`;
}

/** Takes rows of the store or of DuckDB, whose columns are named as the keys and the measures. */
export function toSums(
  rows: Record<string, string | number | null>[],
  { table, measures, by, byTime }: Omit<SumsRequest, 'span' | 'filter'>,
): Sums {
  function column<Column extends Int32Array | Float64Array>(into: Column, name: string): Column {
    for (let index = 0; name && index < rows.length; index++) {
      const cell = rows[index]![name];
      into[index] = typeof cell === 'string' ? verdictKey(cell) : (cell ?? 0);
    }
    return into;
  }
  return sumByKey(
    [byTime ? table.keys[0]! : '', ...by].map((key) => column(new Int32Array(rows.length), key)),
    measures.map((measure) => column(new Float64Array(rows.length), measure)),
  );
}
