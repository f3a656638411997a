import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { type DemoLogin, Gate } from '@/server/access/gate';
import { withReadableDownloads } from '@/server/api/readable-downloads';
import { AppError, messageOf, StoreUnavailable } from '@/server/errors';
import { endpointsOf, type Feature } from '@/server/feature';
import { createFeatures } from '@/server/features';
import { guardedPages, loadBuiltPages, type PageRenderer } from '@/server/http/pages';
import { createRouter, isApiPath } from '@/server/http/router';
import { liveServer } from '@/server/live/live-server';
import type { Runtime } from '@/server/runtime';
import type { Settings } from '@/server/settings';

/** How long requests in progress get to finish at a stop. */
const GRACE_MS = 5000;
/** Long enough for the largest upload on a slow line. */
const REQUEST_MS = 3_600_000;

export interface ServerOptions {
  /** True serves the built pages, and false only the API and the socket. */
  pages: boolean | PageRenderer;
  extraFeatures?: Feature[];
  demoLogins?: DemoLogin[];
}

export interface RunningServer {
  url: string;
  stop(): Promise<void>;
}

/** Wires the parts together: the one place that knows them all. */
export async function startServer(runtime: Runtime, options: ServerOptions): Promise<RunningServer> {
  const { settings, log, store } = runtime;
  // A database that is down may come back. One that refuses us will not, so that ends the start.
  await store.open().catch((error: unknown) => {
    if (!(error instanceof StoreUnavailable)) throw error;
    log.warn(`${error.message} AdPulse keeps trying.`);
  });

  const gate = new Gate(runtime, options.demoLogins);
  const features = [...createFeatures(runtime, gate), ...(options.extraFeatures ?? [])];
  const servesWeb = settings.INSTANCE_ROLE === 'all' || settings.INSTANCE_ROLE === 'web';
  const endpoints = endpointsOf(features)
    .filter(({ path }) => servesWeb || !path.startsWith('/api/'))
    .map((route) => withReadableDownloads(route, store));
  const api = createRouter(endpoints, gate, runtime);
  const renderer = servesWeb && (options.pages === true ? await loadBuiltPages() : options.pages);
  const pages = renderer ? guardedPages(renderer, gate, runtime) : api;

  const takers = features.filter((feature) => feature.takeRequest);
  const server = createServer({ requestTimeout: REQUEST_MS }, (request, response) => {
    if (takers.some((feature) => feature.takeRequest!(request, response))) return;
    (isApiPath(request.url ?? '') ? api : pages)(request, response);
  });
  const finish = (): Promise<unknown> => Promise.all(features.map(async (feature) => feature.finish?.()));
  if (servesWeb) {
    const views = features.flatMap((feature) => feature.views ?? []);
    features.push(liveServer({ runtime, gate, server, views, otherUpgrade: renderer ? renderer.upgrade : undefined }));
  }

  async function stop(): Promise<void> {
    const closed = new Promise((resolve) => server.close(resolve));
    const sweep = setInterval(() => server.closeIdleConnections(), 50);
    const deadline = setTimeout(() => server.closeAllConnections(), GRACE_MS);
    await Promise.all([closed.then(finish), ...features.map(async (feature) => feature.stop?.())]);
    clearInterval(sweep);
    clearTimeout(deadline);
  }

  try {
    await Promise.all(features.map(async (feature) => feature.prepare?.()));
    const url = await listen(server, settings);
    await Promise.all(features.map(async (feature) => feature.start?.()));
    return { url, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function listen(server: Server, { HOST, PORT }: Settings): Promise<string> {
  try {
    await once(server.listen({ port: PORT, host: HOST, backlog: 4096 }), 'listening');
  } catch (error) {
    const taken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    throw new AppError(
      'cannot_listen',
      taken
        ? `Port ${PORT} on ${HOST} is in use; stop what holds it or set PORT to another.`
        : `AdPulse cannot listen on ${HOST}:${PORT} (${messageOf(error)}); check HOST and PORT.`,
    );
  }
  return `http://${HOST.includes(':') ? `[${HOST}]` : HOST}:${(server.address() as AddressInfo).port}`;
}
