import { z } from 'zod';
import { MAX_NOTE_LENGTH } from '@/lib/audit';
import { type RereadResult, rereadResultSchema } from '@/lib/schemas/rejections';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import type { RereadRequest } from '@/server/sources/kafka/rejections/reread';

const topic = z.string().min(1).max(249).describe('One of KAFKA_TOPICS or KAFKA_CONVERSION_TOPICS');

export function rereadEndpoints(runtime: Runtime): Endpoint[] {
  /** The Kafka client is otherwise loaded only in the consumer's thread, so it is loaded here on first use. */
  async function run(request: RereadRequest): Promise<RereadResult> {
    const { withKafkaClient } = await import('@/server/sources/kafka/with-client');
    const { reread } = await import('@/server/sources/kafka/rejections/reread');
    return withKafkaClient(runtime.settings, (client) => reread(runtime, client, request));
  }

  return [
    endpoint({
      method: 'POST',
      path: '/api/v1/rejections/reread/preview',
      access: 'admin',
      summary: "What a Kafka topic's rejected records would give if they were read again. Nothing is stored.",
      body: z.strictObject({ topic }),
      returns: rereadResultSchema,
      handle: ({ body }) => run(body),
    }),
    endpoint({
      method: 'POST',
      path: '/api/v1/rejections/reread',
      access: 'admin',
      summary: "Read a Kafka topic's rejected records again, and count each once",
      body: z.strictObject({
        topic,
        throughId: z.int().min(0).optional().describe('From the preview. Later rejections are left alone.'),
        note: z.string().trim().max(MAX_NOTE_LENGTH).optional(),
      }),
      returns: rereadResultSchema,
      handle: ({ body: { note, ...which }, caller }) => run({ ...which, apply: { actor: caller.name!, note } }),
    }),
  ];
}
