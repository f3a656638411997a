import { STATUS_CODES } from 'node:http';
import { AppError, publicMessageOf, Refusal } from '@/server/errors';
import type { Runtime } from '@/server/runtime';

const RETRY_AFTER_SECONDS = '2';

/** An RFC 9457 problem document. What went wrong inside is logged and not sent. */
export function problemResponse(error: unknown, runtime: Runtime): Response {
  if (!(error instanceof AppError)) {
    runtime.log.error({ err: error }, 'A request failed');
    return problemResponse(
      new AppError('internal_error', 'The request failed; the server log has the cause.', 500),
      runtime,
    );
  }
  const { status, code } = error;
  const headers = new Headers({ 'Content-Type': 'application/problem+json' });
  if (status === 401) headers.set('WWW-Authenticate', 'Bearer');
  if (status === 429 || status === 503) headers.set('Retry-After', RETRY_AFTER_SECONDS);
  const detail = publicMessageOf(error, runtime.settings);
  const detailZh = error instanceof Refusal ? error.messageZh : undefined;
  const problem = { type: 'about:blank', title: STATUS_CODES[status], status, code, detail, detailZh };
  return new Response(JSON.stringify(problem), { status, headers });
}
