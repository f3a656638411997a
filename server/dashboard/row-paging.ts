// The rows of the stats, top, trend and invalid-traffic routes come in an order that does not depend on how clicks were
// batched. A cursor is the last row's sort key, so no row is repeated or skipped while clicks arrive.
import { z } from 'zod';
import { compareIds, compareText } from '@/lib/click';
import type { Language } from '@/lib/i18n/language';
import type { Days } from '@/lib/views/filter';
import type { Counts, Region } from '@/lib/views/rows';
import { decodeCursor, pageOf } from '@/server/export/params';
import type { PageReader } from '@/server/export/table-response';
import { getSizes } from '@/server/store/sums/read-rows';
import type { Report, Reports } from './report';

/** About how many rows one query fetches. */
const CHUNK_ROWS = 10_000;

const TIME_LIMIT = 2 ** 31;
const sortKeySchema = z.tuple([z.int().min(-TIME_LIMIT).max(TIME_LIMIT), z.string(), z.string()]);

/** A day or a minute, a name, and an id or a rank. */
export type SortKey = z.output<typeof sortKeySchema>;

export interface SortedRow<Row> {
  sortKey: SortKey;
  row: Row;
}

/**
 * Yields the rows in chunks, each wholly before the next. It may leave out the chunks before `after`, and with
 * `endsChunk` that one too. The rows within a chunk may be in any order.
 */
export type RowSource<Row> = (
  report: Report,
  after: SortKey | undefined,
  endsChunk: boolean,
) => AsyncIterable<SortedRow<Row>[]>;

const compareKeys = (a: SortKey, b: SortKey): number =>
  a[0] - b[0] || compareText(a[1], b[1]) || compareIds(a[2], b[2]);

/** A download's next page starts with what was left of the last chunk, so that it is not read again. */
export function keyedPages<Row>(reports: Reports, source: RowSource<Row>): PageReader<Row> {
  let left: { cursor: string | null; rows: SortedRow<Row>[] } | undefined;
  return async (cursor, limit) => {
    const kept = left && left.cursor === cursor ? left.rows : [];
    const after = kept.at(-1)?.sortKey ?? decodeCursor(cursor, sortKeySchema);
    async function readMore(report: Report): Promise<SortedRow<Row>[]> {
      let found = kept;
      for await (const chunk of source(report, after, kept.length > 0)) {
        const later = after ? chunk.filter(({ sortKey }) => compareKeys(sortKey, after) > 0) : chunk;
        found = found.concat(later.sort((a, b) => compareKeys(a.sortKey, b.sortKey)));
        if (found.length > limit) break;
      }
      return found;
    }
    const found = kept.length > limit ? kept : await reports.run(readMore);
    const { rows, next } = pageOf(found, limit, ({ sortKey }) => sortKey);
    left = { cursor: next, rows: found.slice(limit) };
    return { rows: rows.map(({ row }) => row), next };
  };
}

/** Groups cities, minutes or days for one query. Each has at most one row for each click, and for each ad. */
export async function inChunks<Group extends Counts>(report: Report, groups: Group[]): Promise<Group[][]> {
  const { ad_id: ads } = await report.runner.read(getSizes);
  const chunks: Group[][] = [];
  let rows = Infinity;
  for (const group of groups) {
    if (rows >= CHUNK_ROWS) {
      chunks.push([]);
      rows = 0;
    }
    chunks.at(-1)!.push(group);
    rows += Math.min(group.counted + group.filtered, ads);
  }
  return chunks;
}

/** The days that have clicks, in spans whose sums by day and ad are few enough for one query. */
export async function chunksOfDays(report: Report, days: Days = report.days): Promise<Days[]> {
  const chunks = await inChunks(report, await report.storedDays(days));
  return chunks.map((chunk) => ({ from: chunk[0]!.day, to: chunk.at(-1)!.day }));
}

/** The report's days from that of the cursor on, or from the next if that day is finished. */
export function daysAfter({ days }: Report, after: SortKey | undefined, isFinished: boolean = false): Days {
  return { ...days, from: Math.max(days.from, after ? after[0] + Number(isFinished) : days.from) };
}

export function nameIn(lang: Language, region: Region): string {
  return lang === 'zh' ? region.zh : region.name;
}
