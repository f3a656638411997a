import { z } from 'zod';
import type { QueryScope } from '@/lib/access';
import { BREAKDOWNS } from '@/lib/dimensions';
import {
  conversionFiguresOf,
  FIGURE_NAMES,
  type FigureName,
  figureNamed,
  isMoney,
  isOfConversions,
  type Measures,
} from '@/lib/measures';
import type { BreakdownData } from '@/lib/views/breakdown';
import type { Readers } from '@/server/click-log/log-query';
import { mapRows } from '@/server/columns/sliceable';
import { loadBreakdown, wantsChange, wantsUsers } from '@/server/dashboard/breakdown';
import { breakdownParams, type Parsed, yesOrNo } from '@/server/dashboard/params';
import { Reports } from '@/server/dashboard/report';
import type { StoredTable } from '@/server/dashboard/stored-tables';
import { DEFAULT_LIMIT } from '@/server/export/params';
import { offsetOf, pagesOf } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { answerStoredTable, reportParams, reportSchema } from './answer-table';
import { type FieldRow, fieldsOf, flatten, NO_PRICE, rowSchema, titled } from './fields';

const billable = yesOrNo.describe(
  'Whether the click log may be read for billable. By default it is, with users or over at most 5 million clicks.',
);

export function breakdownEndpoint(readers: Readers): Endpoint {
  const always = FIGURE_NAMES.filter((name) => !figureNamed(name).addedBy && !isMoney(name) && !isOfConversions(name));
  return endpoint({
    method: 'GET',
    path: '/api/v1/breakdown',
    access: 'reports',
    forAdvertisers: true,
    summary: 'Clicks, impressions and users over the whole range, by one dimension',
    query: z.object({ ...breakdownParams, billable, ...reportParams }),
    returns: reportSchema(rowSchema(always, [...BREAKDOWNS.flatMap(fieldsOf), ...FIGURE_NAMES])),
    handle: (call) =>
      answerStoredTable(call, async ({ scope, signal, isDownload }) => {
        const { query } = call;
        const isForPeople = query.readable === true;
        // Only the rows up to the page's end are named, and one more, which shows that there is a next page.
        const pageSize = isDownload
          ? Number.MAX_SAFE_INTEGER
          : offsetOf(query.cursor) + (query.limit ?? DEFAULT_LIMIT) + 1;
        const options = {
          page: 1,
          pageSize,
          isForPeople,
          hasOwed: query.billable ?? (wantsUsers(query) || 'if quick'),
        } as const;
        const reports = new Reports(readers, { scope, filter: query, now: Date.now() }, { signal });
        const { data, found } = await reports.runOnce((report) => loadBreakdown(report, query, options));

        return breakdownTable(data, found, query, scope, isForPeople);
      }),
  });
}

/** `found` has the measures of all the rows that match the search. */
export function breakdownTable(
  data: BreakdownData,
  found: Measures,
  query: Parsed<typeof breakdownParams>,
  scope: QueryScope,
  isForPeople: boolean,
): StoredTable<FieldRow> {
  const added = { users: wantsUsers(query), compared: wantsChange(query) };
  const hidden: FigureName[] = isForPeople && data.totals.impressions === 0 ? ['impressions', 'ctr'] : [];
  const names = FIGURE_NAMES.filter((name) => {
    const { addedBy } = figureNamed(name);
    if (isOfConversions(name)) return conversionFiguresOf(data.totals, !isForPeople && scope.seesMoney).includes(name);
    if (isMoney(name)) return scope.seesMoney && (!isForPeople || data.totals.spend !== undefined);
    return (!addedBy || added[addedBy]) && !hidden.includes(name);
  });
  function figuresOf(row: Measures): FieldRow {
    const figures = names.map((name) => {
      const { of, shown } = figureNamed(name);
      if (isForPeople && name === 'spend' && row.spend === null && row.unpriced) return [name, NO_PRICE];
      return [name, ((isForPeople && shown) || of)(row, data.totals) ?? null];
    });
    return Object.fromEntries(figures);
  }
  return {
    name: 'breakdown',
    columns: titled([...fieldsOf(data.by), ...names]),
    page: pagesOf(mapRows(data.rows, (row) => ({ ...flatten(row, query.lang), ...figuresOf(row) }))),
    totals: async () => figuresOf(found),
    incompleteDays: async () => data.scope.logIncomplete,
  };
}
