import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Endpoint } from '@/server/http/endpoint';
import type { View } from '@/server/live/view';

/** One part of the running server. Making a feature does no work; `start` does. */
export interface Feature {
  endpoints?: Endpoint[];
  views?: View[];
  /** Sees each request before the router and the pages do. True says that it will answer. */
  takeRequest?(request: IncomingMessage, response: ServerResponse): boolean;
  /** Called before the server listens. */
  prepare?(): Promise<void>;
  /** Called once the server listens. The database may still be down, so background work must keep retrying. */
  start?(): void | Promise<void>;
  stop?(): void | Promise<void>;
  /** Called at a stop, once the last request has been answered. */
  finish?(): Promise<void>;
}

export function endpointsOf(features: Feature[]): Endpoint[] {
  return features.flatMap((feature) => feature.endpoints ?? []);
}
