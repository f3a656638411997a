// What travels over Socket.IO. docs/internals/live-protocol.md describes the exchange.
import type { Patch } from './live-patch';

/** Sent in the handshake as `auth: { protocol }`. */
export const LIVE_PROTOCOL = 1;
export const MAX_SUBSCRIPTIONS = 32;

export interface Subscribe {
  /** Chosen by the client. Subscribing again with the same id replaces the subscription. */
  id: number;
  view: string;
  params?: unknown;
}

export interface Snapshot {
  id: number;
  /** Names the deltas that follow. All who watch one view with the same params share it. */
  channel: string;
  seq: number;
  data: unknown;
}

export interface Delta {
  channel: string;
  /** One more than the last. After a gap, subscribe again. */
  seq: number;
  patch: Patch;
}

export interface Problem {
  /** Null when the message that caused it had no id. */
  id: number | null;
  code: string;
  message: string;
  /** True: a snapshot follows by itself once the cause is gone. False: the subscription has ended. */
  retrying: boolean;
}

export interface ClientEvents {
  subscribe(request: Subscribe): void;
  unsubscribe(request: { id: number }): void;
}

export interface ServerEvents {
  snapshot(snapshot: Snapshot): void;
  delta(delta: Delta): void;
  problem(problem: Problem): void;
  /** The caller's account or role has changed. `GET /api/v1/session` says how. */
  session(): void;
}
