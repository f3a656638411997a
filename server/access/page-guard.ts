import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Gate } from './gate';

/** Runs before Next sees a request. Resolves to false when it has answered the request itself. */
export async function guardPage(gate: Gate, request: IncomingMessage, response: ServerResponse): Promise<boolean> {
  gate.checkOrigin(request);
  response.setHeader('X-Content-Type-Options', 'nosniff');
  return true;
}
