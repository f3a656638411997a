import { z } from 'zod';
import type { Readers } from '@/server/click-log/log-query';
import { filterParams } from '@/server/dashboard/params';
import { buildWorkbook } from '@/server/dashboard/workbook';
import { langParam } from '@/server/export/params';
import { fileResponse, namedDisposition } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';

export function reportEndpoint(readers: Readers): Endpoint {
  return endpoint({
    method: 'GET',
    path: '/api/v1/report',
    access: 'reports',
    forAdvertisers: true,
    summary: 'An xlsx workbook with the headline figures, what changed, and the days, ads and provinces',
    query: z.object({ ...filterParams, lang: langParam }),
    async handle({ query, scope, response }) {
      const left = new AbortController();
      response.once('close', () => left.abort());
      const request = { scope, filter: query, now: Date.now() };
      const { fileIn, chunks } = await buildWorkbook(readers, request, query.lang, left.signal);
      return fileResponse('xlsx', chunks, namedDisposition(fileIn, query.lang));
    },
  });
}
