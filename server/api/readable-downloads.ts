import type { z } from 'zod';
import type { Filter } from '@/lib/views/filter';
import { downloadContextOf } from '@/server/dashboard/download-context';
import { AppError } from '@/server/errors';
import type { TableQuery } from '@/server/export/params';
import type { Endpoint } from '@/server/http/endpoint';
import type { Store } from '@/server/store/store';

/** Adds to the query of a readable download what `answerTable` needs for it, so that no route has to. */
export function withReadableDownloads(route: Endpoint, store: Store): Endpoint {
  const params = Object.keys((route.query as z.ZodObject | undefined)?.shape ?? {});
  if (!params.includes('readable')) return route;
  return {
    ...route,
    async handle(call) {
      const query = call.query as TableQuery & Filter & { by?: string };
      if (!query.readable) return route.handle(call);
      if (query.format === 'json') throw new AppError('bad_request', '"readable" needs format=csv or format=xlsx.');
      // A route that takes `range` has days even when none are given. Elsewhere `from` and `to` are optional limits.
      const download = downloadContextOf(
        store,
        call.scope,
        query,
        params.includes('range') || Boolean(query.from && query.to),
      );
      return route.handle({ ...call, query: { ...query, download } });
    },
  };
}
