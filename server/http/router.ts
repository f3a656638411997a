import type { RequestListener } from 'node:http';
import { getRequestListener, type HttpBindings } from '@hono/node-server';
import { type Context, Hono } from 'hono';
import type { z } from 'zod';
import { type Caller, mayUse, scopeOf } from '@/lib/access';
import { forbidden, type Gate } from '@/server/access/gate';
import { currentClient } from '@/server/click-log/turns';
import { AppError } from '@/server/errors';
import type { Runtime } from '@/server/runtime';
import { AdvertiserTurns } from './advertiser-turns';
import { readJson } from './body';
import { cutOnFailure } from './download';
import type { Endpoint } from './endpoint';
import { problemResponse } from './problem';

type Env = { Bindings: HttpBindings };

const NOBODY: Caller = { name: null, roles: [], permissions: [], advertiser: null };

export function isApiPath(url: string): boolean {
  return /^\/(api\/|(healthz|readyz|metrics)(\?|$))/.test(url);
}

export function createRouter(endpoints: Endpoint[], gate: Gate, runtime: Runtime): RequestListener {
  const app = new Hono<Env>();
  const turns = new AdvertiserTurns();
  for (const endpoint of endpoints)
    app.on(endpoint.method, endpoint.path, async (context) =>
      cutOnFailure(await answer(endpoint, gate, turns, context), context.env.outgoing, runtime.log),
    );
  for (const path of new Set(endpoints.map((endpoint) => endpoint.path))) {
    const allowed = endpoints.filter((endpoint) => endpoint.path === path).map((endpoint) => endpoint.method);
    app.all(path, ({ env }) => {
      env.outgoing.setHeader('Allow', allowed.join(', '));
      throw new AppError('wrong_method', `This route takes ${allowed.join(', ')}.`, 405);
    });
  }
  app.notFound(() => problemResponse(new AppError('not_found', 'There is no such route.', 404), runtime));
  app.onError((error) => problemResponse(error, runtime));
  // Next needs the real Request and Response classes, so they are left alone.
  const listener = getRequestListener(app.fetch, { overrideGlobalObjects: false });
  return (request, response) => {
    response.setHeader('Cache-Control', 'no-store');
    response.setHeader('X-Content-Type-Options', 'nosniff');
    void listener(request, response);
  };
}

/** Checks the caller's access, parses the request, calls the handler and builds the response. */
async function answer(
  endpoint: Endpoint,
  gate: Gate,
  turns: AdvertiserTurns,
  { env, req }: Context<Env>,
): Promise<Response> {
  const { incoming: request, outgoing: response } = env;
  // Probes call the health routes by any address, and they must answer while accounts cannot be read.
  const isProbe = endpoint.access === 'public' && !endpoint.path.startsWith('/api/');
  if (!isProbe) gate.checkOrigin(request);
  const caller = isProbe ? NOBODY : await gate.identify(request);
  if (!mayUse(caller, endpoint)) {
    throw caller.name === null
      ? new AppError('not_signed_in', 'Sign in, or send a token as "Authorization: Bearer".', 401)
      : forbidden(endpoint);
  }
  const call = {
    params: parse(endpoint.params, req.param()),
    query: isProbe ? undefined : parseQuery(endpoint.query, req.queries()),
    body: endpoint.body && parse(endpoint.body, await readJson(request)),
    caller,
    scope: scopeOf(caller),
    request,
    response,
  };
  const handle = (): Promise<unknown> =>
    isProbe ? endpoint.handle(call) : currentClient.run(gate.clientOf(request, caller), () => endpoint.handle(call));
  // Signing out does not wait.
  const result = await (caller.advertiser === null || endpoint.access === 'public'
    ? handle()
    : turns.take(caller.advertiser, response, handle));
  if (result instanceof Response) return result;
  return result === undefined ? new Response(null, { status: 204 }) : Response.json(result);
}

/** A filter that is ignored gives a wrong number, so one that is unknown or given twice is refused. */
function parseQuery(schema: z.ZodType | undefined, given: Record<string, string[]>): unknown {
  const { shape = {}, def } = (schema ?? {}) as Partial<z.ZodObject>;
  const known = Object.keys(shape);
  const values: Record<string, string> = {};
  for (const [name, [value, ...more]] of Object.entries(given)) {
    if (!known.includes(name)) {
      if (def?.catchall?._zod.def.type === 'unknown') continue;
      const takes = known.length > 0 ? known.join(', ') : 'no parameters';
      throw new AppError('bad_request', `This route cannot apply "${name}"; it takes ${takes}.`);
    }
    if (more.length > 0) throw new AppError('bad_request', `"${name}" is given more than once.`);
    if (value) values[name] = value;
  }
  return parse(schema, values);
}

function parse(schema: z.ZodType | undefined, input: unknown): unknown {
  const result = schema?.safeParse(input);
  if (!result?.error) return result?.data;
  const problems = result.error.issues
    .slice(0, 5)
    .map(({ path, message }) => (path.length > 0 ? `${path.join('.')}: ${message}` : message));
  throw new AppError('bad_request', problems.join('; '));
}
