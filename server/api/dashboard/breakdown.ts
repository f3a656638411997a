import { z } from 'zod';
import { BREAKDOWNS } from '@/lib/dimensions';
import { FIGURE_NAMES, figureNamed, isMoney, isOfConversions } from '@/lib/measures';
import type { Readers } from '@/server/click-log/log-query';
import { loadBreakdown, wantsUsers } from '@/server/dashboard/breakdown';
import { breakdownTable } from '@/server/dashboard/breakdown-table';
import { breakdownParams, yesOrNo } from '@/server/dashboard/params';
import { Reports } from '@/server/dashboard/report';
import { DEFAULT_LIMIT } from '@/server/export/params';
import { offsetOf } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { answerStoredTable, reportParams, reportSchema } from './answer-table';
import { fieldsOf, rowSchema } from '@/server/dashboard/fields';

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
