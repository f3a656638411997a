import { z } from 'zod';
import { conversionsIn } from '@/lib/click';
import { conversionSummarySchema, sourceSummarySchema } from '@/lib/schemas/summary';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { readOptionsSchema, readOptionsSchemaOf } from '@/server/input/options';
import type { HttpSource } from '@/server/sources/http/http-source';

const consumes = ['text/plain', 'text/csv', 'application/json', 'application/x-ndjson'];
const notes = z
  .array(z.string())
  .describe('Doubts about how the body was read, each with the parameter that settles it.');

export function clicksEndpoint(source: HttpSource): Endpoint {
  return endpoint({
    method: 'POST',
    path: '/api/v1/clicks',
    access: 'ingest',
    summary: 'Count clicks, given as lines or JSON. Answers once they are committed, and honours Idempotency-Key',
    query: readOptionsSchema,
    consumes,
    returns: sourceSummarySchema.extend({ notes }),
    async handle({ request, response, query }) {
      const { summary, replayed, notes } = await source.take(request, query);
      if (replayed) response.setHeader('Idempotent-Replayed', 'true');
      return { ...summary, notes };
    },
  });
}

export function sendConversionsEndpoint(source: HttpSource): Endpoint {
  return endpoint({
    method: 'POST',
    path: '/api/v1/conversions',
    access: 'ingest',
    summary: 'Take conversions, given as a table or JSON. Answers once they are committed, and honours Idempotency-Key',
    query: readOptionsSchemaOf('conversions'),
    consumes,
    returns: conversionSummarySchema.extend({
      skipped: z.int().optional().describe('Lines that were something else, if there were any. They are not received.'),
      notes,
    }),
    async handle({ request, response, query }) {
      const { summary, replayed, notes } = await source.take(request, query, 'conversions');
      if (replayed) response.setHeader('Idempotent-Replayed', 'true');
      return { ...conversionsIn(summary), notes };
    },
  });
}
