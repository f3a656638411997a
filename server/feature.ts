import type { Endpoint } from '@/server/http/endpoint';
import type { View } from '@/server/live/view';

/** One part of the running server. Making a feature does no work; `start` does. */
export interface Feature {
  endpoints?: Endpoint[];
  views?: View[];
  /** Called once the server listens. The database may still be down, so background work must keep retrying. */
  start?(): void | Promise<void>;
  stop?(): void | Promise<void>;
}

export function endpointsOf(features: Feature[]): Endpoint[] {
  return features.flatMap((feature) => feature.endpoints ?? []);
}
