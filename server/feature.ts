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

/**
 * A pause between two looks at something, which tests shorten with ADPULSE_TIMER_SCALE. Do not use it for a timeout or
 * a lease: on a busy machine those would then run out by mistake.
 */
export function scaled(pauseMs: number): number {
  return pauseMs * (Number(process.env.ADPULSE_TIMER_SCALE) || 1);
}
