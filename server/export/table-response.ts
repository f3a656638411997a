import { z } from 'zod';
import type { Language } from '@/lib/i18n/language';
import type { Days } from '@/lib/views/filter';
import type { Column, Table } from './columns';
import { csvChunks } from './csv';
import { decodeCursor, DEFAULT_LIMIT, encodeCursor, type Page, type TableQuery } from './params';
import type { DownloadContext } from './readable/context';
import { readableFileName, tableName } from './readable/file-name';
import { readableTable } from './readable/table';
import { xlsxChunks } from './xlsx';

const EXPORT_PAGE_ROWS = 5000;

const FORMATS = {
  csv: { chunks: csvChunks, type: 'text/csv; charset=utf-8' },
  xlsx: { chunks: xlsxChunks, type: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet' },
};

/** Reads one page in a transaction of its own, so that a slow download holds no connection. */
export type PageReader<Row> = (cursor: string | undefined, limit: number) => Promise<Page<Row>>;

export interface TableRoute<Row> {
  /** The file's name, without its extension. */
  name: string;
  columns: Column<Row>[];
  page: PageReader<Row>;
  /** For a readable download: the days that the rows are about, where they are not those of the request. */
  days?: Days | null;
  /** A readable download says in its name that there are some. */
  incompleteDays?(): Promise<string[]>;
  /** Adds a row to the totals, which it may change. A download's totals are then those of its own rows. */
  addUp?(total: Partial<Row> | undefined, row: Row): Partial<Row>;
  /** The totals of all pages, without reading them. */
  totals?(): Promise<Partial<Row>>;
}

/** An `addUp` for these columns. */
export function summing<Row>(...keys: (keyof Row)[]): NonNullable<TableRoute<Row>['addUp']> {
  return (total = {}, row) => {
    for (const key of keys) (total[key] as number) = Number(total[key] ?? 0) + Number(row[key] ?? 0);
    return total;
  };
}

export async function totalsOf<Row>({ page, addUp, totals }: TableRoute<Row>): Promise<Partial<Row>> {
  if (totals) return totals();
  let total = addUp!(undefined, {} as Row);
  for await (const row of allRows(page)) total = addUp!(total, row);
  return total;
}

/** A download, written as the client takes it. If `rows` fails, the connection is cut, so no part looks whole. */
export function tableResponse<Row>(
  name: string,
  format: keyof typeof FORMATS,
  table: Table<Row>,
  disposition: string = plainDisposition(`${name}.${format}`),
): Response {
  return fileResponse(format, FORMATS[format].chunks(table), disposition);
}

export function fileResponse(
  format: keyof typeof FORMATS,
  source: AsyncGenerator<Uint8Array>,
  disposition: string,
): Response {
  const { type } = FORMATS[format];
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const { done, value } = await source.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: async () => void (await source.return(undefined)),
  });
  return new Response(body, { headers: { 'Content-Type': type, 'Content-Disposition': disposition } });
}

function plainDisposition(file: string): string {
  return `attachment; filename="${file.replace(/[^\w.-]+/g, '-')}"`;
}

/** RFC 6266: browsers take the second name, and a client that knows only ASCII takes the first. */
export function namedDisposition(fileIn: (lang: Language) => string, lang: Language): string {
  return `${plainDisposition(fileIn('en'))}; filename*=UTF-8''${encodeURIComponent(fileIn(lang))}`;
}

async function readableResponse<Row>(
  route: TableRoute<Row>,
  format: keyof typeof FORMATS,
  table: Table<Row>,
  asked: DownloadContext,
  isWhole: boolean,
): Promise<Response> {
  const context = route.days === undefined ? asked : { ...asked, days: route.days };
  const name = tableName(route.name);
  const isIncomplete = ((await route.incompleteDays?.()) ?? []).length > 0;
  const fileIn = (lang: Language): string => `${readableFileName(name, lang, context, isIncomplete)}.${format}`;
  const disposition = namedDisposition(fileIn, table.lang);
  return tableResponse(name, format, readableTable(name, table, context, isWhole ? route : {}), disposition);
}

/** A table route's whole answer: `{rows, next}` for JSON, and otherwise a download of every page. */
export async function answerTable<Row>(query: TableQuery, route: TableRoute<Row>): Promise<Page<Row> | Response> {
  const { format, lang, cursor, limit, download } = query;
  const { name, columns, page } = route;
  if (format === 'json') return page(cursor, limit ?? DEFAULT_LIMIT);
  // Read before the headers go out, so that a refusal can still be a problem document.
  const first = await page(cursor, limit ?? EXPORT_PAGE_ROWS);
  const table = { columns, lang, rows: limit ? first.rows : allRows(page, first) };
  const response = download
    ? await readableResponse(route, format, table, download, !limit && !cursor)
    : tableResponse(name, format, table);
  if (limit && first.next) response.headers.set('Next-Cursor', first.next);
  return response;
}

export async function* allRows<Row>(page: PageReader<Row>, first?: Page<Row>): AsyncGenerator<Row> {
  let current = first ?? (await page(undefined, EXPORT_PAGE_ROWS));
  yield* current.rows;
  while (current.next !== null) {
    current = await page(current.next, EXPORT_PAGE_ROWS);
    yield* current.rows;
  }
}

/** The number of rows before the page of `pagesOf` that this cursor names. */
export function offsetOf(cursor: string | undefined): number {
  return decodeCursor(cursor, z.int().min(0)) ?? 0;
}

/** Pages through rows that are in memory, or that are made as they are sliced. */
export function pagesOf<Row>(rows: { length: number; slice(start: number, end: number): Row[] }): PageReader<Row> {
  return async (cursor, limit) => {
    const start = offsetOf(cursor);
    const end = start + limit;
    return { rows: rows.slice(start, end), next: end < rows.length ? encodeCursor(end) : null };
  };
}
