import type { RequestListener } from 'node:http';
import next from 'next';
import type { Gate } from '@/server/access/gate';
import { guardPage } from '@/server/access/page-guard';
import type { Logger } from '@/server/log';
import { PACKAGE_ROOT } from '@/server/paths';
import { problemResponse } from './problem';

/** The built Next.js app, behind the guard. */
export async function loadPages(gate: Gate, log: Logger): Promise<RequestListener> {
  const app = next({ dev: false, dir: PACKAGE_ROOT, quiet: true });
  // Next reports on its configuration even when quiet, and stdout is for results.
  const print = console.log;
  console.log = () => {};
  await app.prepare().finally(() => (console.log = print));
  const render = app.getRequestHandler();

  return (request, response) => {
    guardPage(gate, request, response)
      .then((allowed) => (allowed ? render(request, response) : undefined))
      .catch(async (error: unknown) => {
        const problem = problemResponse(error, log);
        if (!response.headersSent) response.writeHead(problem.status, Object.fromEntries(problem.headers));
        response.end(await problem.text());
      });
  };
}
