import type { ServerResponse } from 'node:http';
import { z } from 'zod';
import type { QueryScope } from '@/lib/access';
import { yesOrNo } from '@/server/dashboard/params';
import type { StoredTable, TableOptions } from '@/server/dashboard/stored-tables';
import { type Page, pageSchema, tableParams, type TableQuery } from '@/server/export/params';
import { answerTable, totalsOf } from '@/server/export/table-response';

export const reportParams = {
  ...tableParams,
  totals: yesOrNo.describe('Adds "totals" to the JSON: the figures of the rows of all pages together.'),
};

export type ReportQuery = TableQuery & { totals?: boolean };

export const incompleteDaysSchema = z
  .array(z.iso.date())
  .optional()
  .describe('Days among these whose details retention has dropped, or that the click log does not wholly cover.');

/** For a report's `returns`. */
export function reportSchema(row: z.ZodType, more: z.ZodRawShape = {}): z.ZodType {
  const totals = z
    .record(z.string(), z.unknown())
    .optional()
    .describe('With totals=true. It has the figures of a row.');
  return pageSchema(row).extend({ incompleteDays: incompleteDaysSchema, totals, ...more });
}

/** Answers with a table and names its incomplete days. The table's signal aborts once it is not needed any more. */
export async function answerStoredTable<Row>(
  { query, scope, response }: { query: ReportQuery; scope: QueryScope; response: ServerResponse },
  tableFor: (options: TableOptions) => StoredTable<Row> | Promise<StoredTable<Row>>,
): Promise<(Page<Row> & { incompleteDays?: string[]; totals?: Partial<Row> }) | Response> {
  const done = new AbortController();
  response.once('close', () => done.abort());
  if (response.destroyed) done.abort();
  const isDownload = query.format !== 'json' && query.limit === undefined;
  try {
    const table = await tableFor({ scope, signal: done.signal, isDownload });
    const result = await answerTable(query, table);
    const incompleteDays = await table.incompleteDays();
    if (result instanceof Response) {
      if (incompleteDays.length > 0) result.headers.set('Incomplete-Days', String(incompleteDays.length));
      return result;
    }
    return {
      ...result,
      ...(incompleteDays.length > 0 && { incompleteDays }),
      ...(query.totals && { totals: await totalsOf(table) }),
    };
  } finally {
    if (!isDownload) done.abort();
  }
}
