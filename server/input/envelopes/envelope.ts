import type { EventKind } from '@/server/input/events/event-words';
import { textOf } from '@/server/input/json/flatten';
import type { JsonObject } from '@/server/input/json/parse-object';

/** What an envelope knows about the row inside it. */
export interface RowContext {
  /** When a shipper or a database tool handled the row. It is used only if the row has no time of its own. */
  addedTime?: string;
  /** The row comes from a tool that copies a table's changes. */
  change?: {
    /** The row is an old one, so `addedTime` says nothing about when it happened. */
    isSnapshot: boolean;
    /** The row has changed. That is never a click, but an order may have been paid. */
    isUpdate: boolean;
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

/** One event inside an envelope. With both a record and a line, the record is read if it surely is one, and else the line. */
export interface Content extends RowContext {
  record?: JsonObject;
  /** Text in any layout, such as the log line that a shipper read. */
  line?: string;
  /** The keys that options can name besides the record's. By default they are those of the whole envelope. */
  outer?: OuterKeys;
}

/** A function spares making them when no option names a key. */
export type OuterKeys = JsonObject | (() => JsonObject);

/** What the reader makes of an object's own keys, and what the user's options say. */
export interface KeysRead {
  /** It has an ad, or what only a conversion has. */
  isRecord(): boolean;
  /** It has no time, no user or no ad. */
  lacksField(): boolean;
  isAdGiven: boolean;
  readsConversions: boolean;
  /** The keys that options name. */
  namedKeys: string[];
}

/**
 * Opens one tool's wrapping. It returns undefined for an object that is not that tool's, and no contents for one that
 * is skipped. A record may be another envelope, so it must not have the keys that this one is recognised by.
 */
export type Envelope = (object: JsonObject, keys: KeysRead) => Content[] | undefined;

export interface NamedEnvelope {
  name: string;
  open: Envelope;
  /** It is tried only on an object that has one of these keys. With none, it is tried on every object. */
  keys?: Pick<string[], 'includes'>;
}

export function without(object: JsonObject, keys: readonly string[]): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));
}

/** The first of the values that is not empty. */
export function firstText(...values: unknown[]): string | undefined {
  return values.map(textOf).find(Boolean);
}
