import { z } from 'zod';
import { mayAccess } from '@/lib/access';
import { CONVERSION_STATES, UNATTRIBUTED_REASONS } from '@/lib/conversions';
import { columnTitles } from '@/lib/messages/columns';
import { type ConversionRow, conversionRowSchema } from '@/lib/schemas/conversions';
import { describeConversions, type Sight } from '@/server/conversions/list';
import { keyOfOrder } from '@/server/store/conversions/receive';
import { withdrawConversion } from '@/server/conversions/withdraw';
import { amountCell, type Column, namedColumns } from '@/server/export/columns';
import { decodeCursor, pageOf, pageSchema, tableParams } from '@/server/export/params';
import { answerTable } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { type View, view } from '@/server/live/view';
import type { Runtime } from '@/server/runtime';
import { wholeNumber } from '@/server/settings/fields';
import { listConversions } from '@/server/store/conversions/rows';
import { summariseConversions } from '@/server/store/conversions/summary';

const text = z.string().trim().min(1, 'must not be empty').max(255, 'may have up to 255 characters');

function columnsFor({ seesMoney, seesUsers }: Sight): Column<ConversionRow>[] {
  const hidden = [...(seesMoney ? [] : ['value']), ...(seesUsers ? [] : ['userId', 'clickId'])];
  const columns = namedColumns<ConversionRow>(columnTitles.conversions, { value: (row) => amountCell(row.value) });
  return columns.filter(({ key }) => !hidden.includes(key));
}

export function conversionEndpoints(runtime: Runtime): Endpoint[] {
  const { store } = runtime;
  return [
    endpoint({
      method: 'GET',
      path: '/api/v1/conversions',
      access: 'reports',
      summary: 'Conversions with their clicks, the last to arrive first',
      query: z.object({
        ...tableParams,
        state: z.enum(CONVERSION_STATES).optional().describe('Duplicates are listed only when they are asked for.'),
        reason: z.enum(UNATTRIBUTED_REASONS).optional(),
        orderId: text.optional().describe('The whole order id.'),
      }),
      returns: pageSchema(conversionRowSchema),
      handle({ query, caller, scope }) {
        const sight = { seesMoney: scope.seesMoney, seesUsers: mayAccess(caller, 'desk') };
        const filter = {
          state: query.state,
          reason: query.reason,
          orderKey: query.orderId && keyOfOrder(query.orderId),
        };
        return answerTable(query, {
          name: 'conversions',
          columns: columnsFor(sight),
          async page(cursor, limit) {
            const beforeId = decodeCursor(cursor, z.int());
            const rows = await store.read(async (db) =>
              describeConversions(db, store, await listConversions(db, { ...filter, beforeId }, limit + 1), sight),
            );
            return pageOf(rows, limit, ({ id }) => id);
          },
        });
      },
    }),
    endpoint({
      method: 'DELETE',
      path: '/api/v1/conversions/:orderId',
      access: 'desk',
      summary: 'Withdraw an order, such as one that was refunded',
      params: z.object({ orderId: text }),
      query: z.object({
        advertiser: text.optional().describe('Whose order it is, when several advertisers have that order id.'),
        id: wholeNumber(1, Number.MAX_SAFE_INTEGER)
          .optional()
          .describe('Its id in the list, when it has no advertiser.'),
      }),
      handle: ({ params, query, caller }) => withdrawConversion(runtime, { ...params, ...query }, caller.name),
    }),
  ];
}

export function conversionsView({ store }: Runtime): View {
  return view({
    name: 'conversions',
    access: 'reports',
    params: z.strictObject({}),
    load: (db, _, scope) => summariseConversions(db, store, scope),
    pauseMs: 3000,
  });
}
