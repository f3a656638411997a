import { z } from 'zod';
import { summarySchema } from '@/lib/schemas/summary';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { readOptionsSchema } from '@/server/input/options';
import type { HttpSource } from '@/server/sources/http/http-source';

export function clicksEndpoint(source: HttpSource): Endpoint {
  return endpoint({
    method: 'POST',
    path: '/api/v1/clicks',
    access: 'ingest',
    summary: 'Count clicks, given as lines or JSON. Answers once they are committed, and honours Idempotency-Key',
    query: readOptionsSchema,
    consumes: ['text/plain', 'text/csv', 'application/json', 'application/x-ndjson'],
    returns: summarySchema.extend({
      notes: z
        .array(z.string())
        .describe('Doubts about how the body was read, each with the parameter that settles it.'),
    }),
    async handle({ request, response, query }) {
      const { summary, replayed, notes } = await source.take(request, query);
      if (replayed) response.setHeader('Idempotent-Replayed', 'true');
      return { ...summary, notes };
    },
  });
}
