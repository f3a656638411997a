import type { EventKind } from '@/server/input/events/event-words';

/** What an envelope knows about the row inside it. */
export interface RowContext {
  /** When a shipper or a database tool handled the row. It is used only if the row has no time of its own. */
  addedTime?: string;
  /** The row comes from a tool that copies a table's changes. */
  change?: {
    /** The row is an old one, so `addedTime` says nothing about when it happened. */
    isSnapshot: boolean;
    /** Kafka Connect's types: a local date and time is an epoch as if it were UTC, and a decimal is in Base64. */
    hasConnectTypes: boolean;
  };
  /** The zone that the format prescribes for times that name none. */
  zone?: string;
  /** What the row is unless its own columns say otherwise, going by a request's path or a table's name. */
  event?: EventKind;
  /** The row is a request to a web server. It needs no user, and without an ad it is skipped. */
  request?: {
    path: string;
    hasQuery: boolean;
    /** The query passes an address that was not believed. */
    passesAddress: boolean;
  };
}
