import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Access, guardOfPage, mayAccess } from '@/lib/access';
import { signInLink } from '@/lib/accounts';
import { StoreUnavailable } from '@/server/errors';
import type { Gate } from './gate';
import { randomSecret } from './secrets';

const ASSET = /^\/(_next\/static\/|favicon\.ico$|icon\.svg$|robots\.txt$)/;

/** Runs before Next sees a request. Resolves to false when it has answered the request itself. */
export async function guardPage(gate: Gate, request: IncomingMessage, response: ServerResponse): Promise<boolean> {
  gate.checkOrigin(request);
  response.setHeader('X-Content-Type-Options', 'nosniff');
  const url = URL.parse(`http://host${request.url}`) ?? new URL('http://host/');
  if (ASSET.test(url.pathname)) return true;

  setPolicy(request, response);
  if (!(await mustSignIn(gate, request, guardOfPage(url.pathname).access))) return true;
  url.searchParams.delete('_rsc'); // Next adds it when it fetches a page in the background.
  response.writeHead(307, { Location: signInLink(url.pathname + url.search), 'Cache-Control': 'no-store' }).end();
  return false;
}

/** Pages hold no data: it comes by the API and the socket, which check for themselves. */
async function mustSignIn(gate: Gate, request: IncomingMessage, access: Access): Promise<boolean> {
  try {
    const caller = await gate.identify(request);
    return caller.name === null && !mayAccess(caller, access);
  } catch (error) {
    // The page can then say what is wrong.
    if (error instanceof StoreUnavailable) return false;
    throw error;
  }
}

function setPolicy(request: IncomingMessage, response: ServerResponse): void {
  const nonce = randomSecret(16);
  const policy = [
    `default-src 'self'`,
    `script-src 'self' 'nonce-${nonce}' 'strict-dynamic'`,
    // Charts and bars are sized by style attributes.
    `style-src 'self' 'unsafe-inline'`,
    `img-src 'self' data:`,
    `object-src 'none'`,
    `base-uri 'none'`,
    `form-action 'self'`,
    `frame-ancestors 'none'`,
  ].join('; ');
  // Next finds the nonce for its own scripts in the first, and the layout in the second.
  request.headers['content-security-policy'] = policy;
  request.headers['x-nonce'] = nonce;
  response.setHeader('Content-Security-Policy', policy);
  response.setHeader('Referrer-Policy', 'same-origin');
}
