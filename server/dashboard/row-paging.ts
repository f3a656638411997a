// The rows of the stats, top and trend routes come in an order that does not depend on how clicks were batched. A
// cursor is the last row's place in that order, so no row is repeated or skipped while clicks arrive.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { z } from 'zod';
import type { Language } from '@/lib/i18n/language';
import type { Counts, Region } from '@/lib/views/rows';
import { decodeCursor, type Page, pageOf } from '@/server/export/params';

/** About how many rows one query fetches. */
const CHUNK_ROWS = 2000;

const TIME_LIMIT = 2 ** 31;
const placeSchema = z.tuple([z.int().min(-TIME_LIMIT).max(TIME_LIMIT), z.string(), z.string()]);

/** A day or a minute, the row's region, and its ad id or rank. */
export type Place = z.output<typeof placeSchema>;

export interface Placed<Row> {
  place: Place;
  row: Row;
}

/** Yields rows in order, a query's worth at a time, starting after a place. */
export type RowSource<Row> = (after: Place | undefined) => AsyncIterable<Placed<Row>[]>;

export async function readPage<Row>(
  source: RowSource<Row>,
  cursor: string | undefined,
  limit: number,
): Promise<Page<Row>> {
  let found: Placed<Row>[] = [];
  for await (const chunk of source(decodeCursor(cursor, placeSchema))) {
    found = found.concat(chunk);
    if (found.length > limit) break;
    // SQLite answers without ever leaving the event loop to others.
    await nextTurn();
  }
  const { rows, next } = pageOf(found, limit, ({ place }) => place);
  return { rows: rows.map(({ row }) => row), next };
}

/** Groups cities or minutes for one query. Each has no more rows than it has clicks, nor than `most`. */
export function* inChunks<Group extends Counts>(groups: Group[], most: number): Generator<Group[]> {
  let start = 0;
  let rows = 0;
  for (const [index, { counted, filtered }] of groups.entries()) {
    rows += Math.min(counted + filtered, most);
    if (rows < CHUNK_ROWS && index < groups.length - 1) continue;
    yield groups.slice(start, index + 1);
    start = index + 1;
    rows = 0;
  }
}

export function nameIn(lang: Language, region: Region): string {
  return lang === 'zh' ? region.zh : region.name;
}
