import { z } from 'zod';
import type { Readers } from '@/server/click-log/log-query';
import { filterParams, rowTrendParams, topParams } from '@/server/dashboard/params';
import { statsTable, topTable, trendTable } from '@/server/dashboard/stored-tables';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { answerStoredTable, reportParams, reportSchema } from './answer-table';
import { fields } from '@/server/dashboard/fields';

const { date, province, city, adId, adName, rank, clicks, filtered, minute } = fields;

export function storedTableEndpoints(readers: Readers): Endpoint[] {
  return [
    endpoint({
      method: 'GET',
      path: '/api/v1/stats',
      access: 'reports',
      forAdvertisers: true,
      summary: 'Clicks by day, province, city and ad',
      query: z.object({ ...filterParams, ...reportParams }),
      returns: reportSchema(z.object({ date, province, city, adId, clicks, filtered, adName })),
      handle: (call) => answerStoredTable(call, (options) => statsTable(readers, call.query, options)),
    }),
    endpoint({
      method: 'GET',
      path: '/api/v1/top',
      access: 'reports',
      forAdvertisers: true,
      summary: "Each province's most clicked ads, day by day",
      query: z.object({ ...topParams, ...reportParams }),
      returns: reportSchema(z.object({ date, province, rank, adId, clicks, adName })),
      handle: (call) => answerStoredTable(call, (options) => topTable(readers, call.query, options)),
    }),
    endpoint({
      method: 'GET',
      path: '/api/v1/trend',
      access: 'reports',
      forAdvertisers: true,
      summary: 'Clicks by minute and ad, or by minute and province',
      query: z.object({ ...rowTrendParams, ...reportParams }),
      returns: reportSchema(
        z.union([
          z.object({ minute, adId, clicks, filtered, adName }),
          z.object({ minute, province, clicks, filtered }),
        ]),
      ),
      handle: (call) => answerStoredTable(call, (options) => trendTable(readers, call.query, options)),
    }),
  ];
}
