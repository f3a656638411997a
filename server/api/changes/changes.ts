import { z } from 'zod';
import { describeSegment } from '@/lib/messages/changes';
import { columnTitles } from '@/lib/messages/columns';
import type { Change } from '@/lib/views/changes';
import { answerStoredTable, reportParams, reportSchema } from '@/server/api/dashboard/answer-table';
import { loadChanges } from '@/server/dashboard/changes/changes';
import type { Readers } from '@/server/click-log/log-query';
import { filterParams } from '@/server/dashboard/params';
import { datesWithin, Reports } from '@/server/dashboard/report';
import { AppError } from '@/server/errors';
import { namedColumns } from '@/server/export/columns';
import { pagesOf } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';

const figuresOf = (clicks: number, clicksBefore: number): Record<'clicks' | 'clicksBefore' | 'difference', number> => ({
  clicks,
  clicksBefore,
  difference: clicks - clicksBefore,
});

const rowSchema = z.object({
  filters: z.record(z.string(), z.string()).describe('One or two filters, to be added to those of the request.'),
  segment: z.string().describe('The same in words.'),
  clicks: z.int(),
  clicksBefore: z.int(),
  difference: z.int(),
});
type Row = Omit<z.infer<typeof rowSchema>, 'filters'> & Pick<Change, 'filters'>;

export function changesEndpoint(readers: Readers): Endpoint {
  const partial = z
    .literal(true)
    .optional()
    .describe('The click log lacks some of the days, so some segments were not tried.');
  return endpoint({
    method: 'GET',
    path: '/api/v1/changes',
    access: 'reports',
    forAdvertisers: true,
    summary: 'The segments that explain the change of counted clicks from the period before, the best first',
    query: z.object({ ...filterParams, ...reportParams }),
    returns: reportSchema(rowSchema, { partial }),
    async handle(call) {
      let isPartial = false;
      const answer = await answerStoredTable<Row>(call, ({ scope, signal }) =>
        new Reports(readers, { scope, filter: call.query, now: Date.now() }, { signal }).runOnce(async (report) => {
          const { clicks, clicksBefore, ...changes } = await loadChanges(report);
          if (clicksBefore === null) {
            const why = 'it has not begun, or retention has dropped the details that these filters need';
            throw new AppError('period_unknown', `The range cannot be compared with the period before: ${why}.`, 409);
          }
          isPartial = changes.isPartial;
          const rows = changes.rows.map((row) => ({
            ...{ filters: row.filters, segment: describeSegment(row.subjects, call.query.lang) },
            ...figuresOf(row.clicks, row.clicksBefore),
          }));
          return {
            name: 'changes',
            columns: namedColumns<Row>(columnTitles.changes),
            page: pagesOf(rows),
            totals: async () => figuresOf(clicks, clicksBefore),
            incompleteDays: async () => datesWithin(report.lacking.clickLog, report.days),
          };
        }),
      );
      return answer instanceof Response || !isPartial ? answer : { ...answer, partial: true };
    },
  });
}
