import type { IncomingMessage, ServerResponse } from 'node:http';
import type { z } from 'zod';
import type { Caller, Guarded, QueryScope } from '@/lib/access';

export interface Call<Params, Query, Body> {
  params: Params;
  query: Query;
  body: Body;
  caller: Caller;
  scope: QueryScope;
  /** Still unread when the endpoint has no `body` schema. */
  request: IncomingMessage;
  /** For setting headers, such as a cookie. */
  response: ServerResponse;
}

/** One route. The schemas both check requests and make the OpenAPI file. */
export interface Endpoint<Params = unknown, Query = unknown, Body = unknown, Answer = unknown> extends Guarded {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Such as `/api/v1/blacklist/:userId`. */
  path: string;
  summary: string;
  params?: z.ZodType<Params>;
  /** An object schema. A parameter that it does not name gets a 400 unless the object is loose, and an empty one counts as not given. */
  query?: z.ZodType<Query>;
  /** A JSON body. No body reads as `{}`. */
  body?: z.ZodType<Body>;
  /** The media types of a body that the handler reads itself. */
  consumes?: string[];
  /** The JSON answer, for the OpenAPI file. The compiler holds `handle` to it. */
  returns?: z.ZodType<Answer>;
  /** Resolves to a Response, to a value to send as JSON, or to nothing for a 204. Throw an AppError to refuse. */
  handle(call: Call<Params, Query, Body>): Promise<NoInfer<Answer> | Response>;
}

export function endpoint<Params, Query, Body, Answer>(definition: Endpoint<Params, Query, Body, Answer>): Endpoint {
  return definition;
}
