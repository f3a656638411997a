// The current sums of one table: its packed copies, its rows for the other days, and the tail of the click log.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { negated, type Sums, SumsTotal } from '@/server/columns/sums';
import { eachLogRow, listLogRows } from '@/server/store/click-log/rows';
import { sumsOfRow } from '@/server/store/fold/folded-tables';
import { readTail } from '@/server/store/fold/tail';
import { raw, type Session, sql } from '@/server/store/session';
import { keptOrRead } from './kept-sums';
import { findPacked, PACKED_TABLES, readPacked } from './packed-sums';
import { readRows, shareRead, type TableRequest } from './read-rows';
import { answerFrom, type Span, type SumsRequest } from './request';
import { AD_DAYS, AD_IMPRESSION_DAYS, type SumTable } from './tables';

/** For a smaller share of a table, looking its rows up is quicker than unpacking all of them. */
const MIN_PACKED_SHARE = 1 / 128;

const emptyAnswer = ({ by, measures }: SumsRequest): SumsTotal => new SumsTotal(by.length + 1, measures.length);

/** Each list of the filter must be in ascending order. */
export async function readSums(db: Session, request: TableRequest): Promise<Sums> {
  const { table, by, filter } = request;
  const sums = await readTable(db, request);
  const label = table.label && (`${table.label}_id` as const);
  if (!label || !by.includes(label) || filter[label]) return sums;

  const labelled = negated(sums);
  const total = emptyAnswer(request);
  total.add(sums);
  total.add({ ...labelled, keys: labelled.keys.with(by.indexOf(label) + 1, new Int32Array(sums.length)) });
  total.add(await readTable(db, { ...request, table: table.kind === 'clicks' ? AD_DAYS : AD_IMPRESSION_DAYS }));
  return total.result();
}

/** The table's own rows, without those that a table by label leaves out. */
export function readTable(db: Session, request: TableRequest): Promise<Sums> {
  return keptOrRead(db, request, () => readStored(db, request));
}

async function readStored(db: Session, request: TableRequest): Promise<Sums> {
  const { table, span, byTime } = request;
  const total = emptyAnswer(request);
  if (Object.values(request.filter).some((ids) => ids?.length === 0)) return total.result();

  const isByDayAndAd = table.keys[0] === 'day' && table.keys.includes('ad_id');
  let days = isByDayAndAd ? await listStoredDays(db, table, span) : undefined;
  if (days?.length && PACKED_TABLES.includes(table) && (await shareRead(db, request)) >= MIN_PACKED_SHARE) {
    for (const packed of await findPacked(db, table, span)) {
      const rest: number[] = days.filter((day) => day < packed.from || day > packed.to);
      if (rest.length === days.length || (byTime && packed.to > packed.from)) continue;
      days = rest;
      for await (const part of readPacked(db, table, packed)) total.add(answerFrom(part, request));
      await nextTurn();
    }
  }
  for await (const part of readRows(db, request, days)) total.add(part);
  if (table.isFolded) for (const part of await readTail(db, table)) total.add(answerFrom(part, request));
  return total.result();
}

/** A day may have impressions and no click, so the table `days` does not list them all. */
async function listStoredDays(db: Session, { kind }: SumTable, { from, to }: Span): Promise<number[]> {
  if (from === to) return [from];
  const rows = await db.rows<{ day: number }>(sql`
    SELECT DISTINCT day FROM ${raw(kind === 'clicks' ? 'days' : 'city_impression_days')}
    WHERE day BETWEEN ${from} AND ${to} ORDER BY day`);
  return rows.map(({ day }) => day);
}

/** Sums the click log's own entries as a table would. DuckDB's copy of the log has no impressions. */
export async function sumLoggedImpressions(db: Session, days: Span, request: SumsRequest): Promise<Sums> {
  const total = emptyAnswer(request);
  for await (const row of eachLogRow(db, await listLogRows(db, days, 'impressions'), ['facts', 'verdicts'])) {
    total.add(answerFrom(sumsOfRow(row)(request.table), request));
    await nextTurn();
  }
  return total.result();
}
