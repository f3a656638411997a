import { z } from 'zod';
import { columnTitles } from '@/lib/messages/columns';
import {
  type RejectionRow,
  rejectionRowSchema,
  type RejectionSummary,
  rejectionSummarySchema,
} from '@/lib/schemas/rejections';
import { namedColumns } from '@/server/export/columns';
import { decodeCursor, pageOf, pageSchema, tableParams } from '@/server/export/params';
import { answerTable } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import { getTotals } from '@/server/store/batch/batch-log';
import { countRejections, listRejections } from '@/server/store/rejections/list-rejections';
import { listRejectingPartitions } from '@/server/store/rejections/kafka-rejections';
import { rereadEndpoints } from './reread';

const COLUMNS = namedColumns<RejectionRow>(columnTitles.rejections);

/** For admins alone, since a line's text holds user ids and addresses. */
export function rejectionEndpoints(runtime: Runtime): Endpoint[] {
  const { store, settings } = runtime;
  return [
    endpoint({
      method: 'GET',
      path: '/api/v1/rejections',
      access: 'admin',
      summary: 'Lines that could not be read, newest first',
      query: z.object({
        ...tableParams,
        reason: z.string().optional().describe('Such as future_time.'),
        source: z.string().optional().describe('Such as http, kafka:AdClicked/3 or file:clicks.log.'),
      }),
      returns: pageSchema(rejectionRowSchema),
      handle: ({ query }) =>
        answerTable(query, {
          name: 'rejections',
          columns: COLUMNS,
          async page(cursor, limit) {
            const before = decodeCursor(cursor, z.int());
            const rows = await store.read((db) => listRejections(db, query, before, limit + 1));
            return pageOf(rows, limit, (row) => row.id);
          },
        }),
    }),
    endpoint({
      method: 'GET',
      path: '/api/v1/rejections/summary',
      access: 'admin',
      summary: 'How many lines were rejected, and the kept ones by reason and source',
      returns: rejectionSummarySchema,
      handle: () =>
        store.read(async (db): Promise<RejectionSummary> => ({
          rejected: (await getTotals(db)).rejected,
          keptAtMost: settings.RETENTION_REJECTIONS,
          ...(await countRejections(db)),
          topics: [...new Set((await listRejectingPartitions(db)).map(({ topic }) => topic))],
        })),
    }),
    ...rereadEndpoints(runtime),
  ];
}
