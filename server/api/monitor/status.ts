import { z } from 'zod';
import { summarySchema } from '@/lib/schemas/summary';
import { version } from '@/package.json';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import { getTotals } from '@/server/store/batch/batch-log';
import { countBlocked } from '@/server/store/blacklist/blocked-now';

export function statusEndpoint({ store, settings }: Runtime): Endpoint {
  return endpoint({
    method: 'GET',
    path: '/api/v1/status',
    access: 'reports',
    summary: 'How every line since the store was made has ended',
    returns: summarySchema.extend({
      blockedUsers: z.int().describe('Blocked now'),
      seq: z.int().describe('The number of the newest commit'),
      timeZone: z.string(),
      version: z.string(),
    }),
    handle: () =>
      store.read(async (db) => {
        const { seq, ...summary } = await getTotals(db);
        return { ...summary, blockedUsers: await countBlocked(db), seq, timeZone: settings.TIME_ZONE, version };
      }),
  });
}
