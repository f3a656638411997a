// The query parameters and the paged answer that every table route shares.
import { z } from 'zod';
import { parseDay } from '@/lib/days';
import { LANGUAGES } from '@/lib/i18n/language';
import type { Days } from '@/lib/views/filter';
import { AppError, swappedDays } from '@/server/errors';
import { flag, oneOf, wholeNumber } from '@/server/settings/fields';
import type { DownloadContext } from './readable/context';

export const DEFAULT_LIMIT = 1000;
export const MAX_LIMIT = 10_000;

export const langParam = oneOf(...LANGUAGES)
  .default('en')
  .describe('The language of region names and column titles.');

/** Spread into a route's query schema. */
export const tableParams = {
  format: oneOf('json', 'csv', 'xlsx').default('json').describe('csv and xlsx hold all rows unless limit is given.'),
  lang: langParam,
  readable: flag.optional().describe('A csv or xlsx file for people: names, dates, local times and rounded rates.'),
  limit: wholeNumber(1, MAX_LIMIT).optional().describe(`Rows in a page; ${DEFAULT_LIMIT} by default.`),
  cursor: z.string().max(2000).optional().describe('The previous page\'s "next".'),
};

export type TableQuery = z.output<z.ZodObject<typeof tableParams>> & {
  /** Set for a readable download, by `withReadableDownloads`. */
  download?: DownloadContext;
};

const date = z.string().refine((text) => parseDay(text) !== null, 'must be a day such as 2024-03-31');

/** Spread into a route's query schema, and pass the result to `resolveDays`. */
export const dayParams = {
  from: date.optional().describe('The first day, yyyy-MM-dd. By default the same as the last.'),
  to: date.optional().describe('The last day, yyyy-MM-dd. Today by default.'),
};

export function resolveDays(given: { from?: string; to?: string }, today: number): Days {
  const first = given.from === undefined ? undefined : parseDay(given.from)!;
  const to = given.to === undefined ? Math.max(today, first ?? today) : parseDay(given.to)!;
  const from = first ?? to;
  if (from > to) throw swappedDays(given);
  return { from, to };
}

export interface Page<Row> {
  rows: Row[];
  /** The cursor of the next page. Null on the last. */
  next: string | null;
}

/** For an endpoint's `returns`. */
export function pageSchema<Row extends z.ZodType>(
  row: Row,
): z.ZodObject<{ rows: z.ZodArray<Row>; next: z.ZodNullable<z.ZodString> }> {
  return z.object({ rows: z.array(row), next: z.string().nullable() });
}

/** Makes a page of rows that were fetched with `limit + 1`. The cursor holds the last row's sort key. */
export function pageOf<Row>(rows: Row[], limit: number, keyOf: (row: Row) => unknown): Page<Row> {
  if (rows.length <= limit) return { rows, next: null };
  return { rows: rows.slice(0, limit), next: encodeCursor(keyOf(rows[limit - 1]!)) };
}

export function encodeCursor(key: unknown): string {
  return Buffer.from(JSON.stringify(key)).toString('base64url');
}

export function decodeCursor<Key>(cursor: string | undefined, schema: z.ZodType<Key>): Key | undefined {
  if (cursor === undefined) return undefined;
  try {
    return schema.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString()));
  } catch {
    throw new AppError('bad_cursor', 'The cursor is not one that this route gave; pass "next" as it came.');
  }
}
