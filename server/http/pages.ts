import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Gate } from '@/server/access/gate';
import { guardPage } from '@/server/access/page-guard';
import { PACKAGE_ROOT } from '@/server/paths';
import type { Runtime } from '@/server/runtime';
import { problemResponse } from './problem';

export interface PageRenderer {
  render(request: IncomingMessage, response: ServerResponse): Promise<void>;
  /** Takes the WebSockets that are not Socket.IO's. Only hot reload has one. */
  upgrade?(request: IncomingMessage, socket: Duplex, head: Buffer): void;
}

/** The built Next.js app. It is imported here, so that an instance that serves no pages never loads it. */
export async function loadBuiltPages(): Promise<PageRenderer> {
  const { default: next } = await import('next');
  const app = next({ dev: false, dir: PACKAGE_ROOT, quiet: true });
  // Next reports on its configuration even when quiet, and stdout is for results.
  const print = console.log;
  console.log = () => {};
  await app.prepare().finally(() => (console.log = print));
  return { render: app.getRequestHandler() };
}

function isDecodable(path: string): boolean {
  try {
    return decodeURIComponent(path) !== undefined;
  } catch {
    return false;
  }
}

export function guardedPages(pages: PageRenderer, gate: Gate, runtime: Runtime): RequestListener {
  return (request, response) => {
    // Next answers 500 for a path that it cannot decode. No page has such a path.
    if (!isDecodable(request.url?.split('?')[0] ?? '')) request.url = '/not-found';
    guardPage(gate, request, response)
      .then((allowed) => (allowed ? pages.render(request, response) : undefined))
      .catch(async (error: unknown) => {
        const problem = problemResponse(error, runtime);
        if (!response.headersSent) response.writeHead(problem.status, Object.fromEntries(problem.headers));
        response.end(await problem.text());
      });
  };
}
