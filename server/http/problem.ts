import { STATUS_CODES } from 'node:http';
import { AppError, Refusal } from '@/server/errors';
import type { Logger } from '@/server/log';

const RETRY_AFTER_SECONDS = '2';

/** An RFC 9457 problem document. What went wrong inside is logged and not sent. */
export function problemResponse(error: unknown, log: Logger): Response {
  if (!(error instanceof AppError)) {
    log.error({ err: error }, 'A request failed');
    return problemResponse(
      new AppError('internal_error', 'The request failed; the server log has the cause.', 500),
      log,
    );
  }
  const { status, code, message } = error;
  const headers = new Headers({ 'Content-Type': 'application/problem+json' });
  if (status === 401) headers.set('WWW-Authenticate', 'Bearer');
  if (status === 429 || status === 503) headers.set('Retry-After', RETRY_AFTER_SECONDS);
  const detailZh = error instanceof Refusal ? error.messageZh : undefined;
  const problem = { type: 'about:blank', title: STATUS_CODES[status], status, code, detail: message, detailZh };
  return new Response(JSON.stringify(problem), { status, headers });
}
