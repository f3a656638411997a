import type { ServerResponse } from 'node:http';
import { messageOf } from '@/server/errors';
import type { Logger } from '@/server/logger';

/** When a download fails after its headers have gone, cuts the connection and logs why. Other answers pass through. */
export function cutOnFailure(answer: Response, connection: ServerResponse, log: Logger): Response {
  if (!answer.body || !answer.headers.has('Content-Disposition')) return answer;
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  // Left to Hono, the failure would be printed as a stack trace among the log's JSON lines.
  answer.body.pipeTo(writable, { preventAbort: true }).catch((error: unknown) => {
    if (!connection.destroyed) log.warn(`A download was cut short: ${messageOf(error)}`);
    connection.destroy();
  });
  return new Response(readable, answer);
}
