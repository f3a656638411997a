import { isClickTime, isForwardedName, isZoneName, meaningOf } from '@/server/input/clicks/header-names';
import { isPlaceholder } from '@/server/input/clicks/placeholders';
import { isMissing, readIp } from '@/server/input/clicks/values';
import { isPrivate } from '@/server/input/clicks/visitors';
import type { Content } from '@/server/input/envelopes/envelope';
import { eventOfPath } from '@/server/input/events/event-words';
import { textOf } from '@/server/input/json/flatten';
import type { JsonObject } from '@/server/input/json/parse-object';
import { decodePercentEscapes, decodeQueryValue } from '@/server/input/text/escapes';
import { remembering } from '@/server/input/text/remembering';

export interface LoggedRequest {
  /** A path with its query, a URL, or a whole request line. */
  target: string;
  /** The query, if it was logged apart from the path. */
  query?: string;
  status?: string;
  method?: string;
  time?: string;
  /** The peer of the connection, which may be a proxy or an ad network's server. */
  address?: string;
  userAgent?: string;
  /** What else the server logged. */
  fields: JsonObject;
  outer?: JsonObject;
}

const TARGET = /^(?:([A-Z]+) )?(?:https?:\/\/[^/?\s]*)?([^?#\s]*)(?:\?([^#]*?))?(?:#.*?)?(?: HTTP\/[\d.]+)?$/s;
const BROWSER = /^(?:Mozilla|Opera)/i;
const MAX_PARAMETERS = 200;

/** A parameter with no value is left out, and of one that is repeated the first counts, as in nginx. */
function parametersOf(query: string): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const pair of query.replace(/^\?/, '').split(/&(?:amp;)?/, MAX_PARAMETERS)) {
    const at = pair.indexOf('=');
    const name = decodeQueryValue(pair.slice(0, Math.max(at, 0)));
    if (name && at < pair.length - 1 && !parameters.has(name))
      parameters.set(name, decodeQueryValue(pair.slice(at + 1)));
  }
  return parameters;
}

/** The server's own time and address win, since `ts` is often only there to defeat caches, and anyone can send an `ip`. */
const trustIn = remembering((name): 'always' | 'ifFilledIn' | 'ifRelayed' | 'never' => {
  if (isForwardedName(name) || isZoneName(name)) return 'never';
  const meaning = meaningOf(name);
  if (meaning?.field === 'time') return isClickTime(meaning) ? 'ifFilledIn' : 'never';
  return meaning?.field === 'ip' ? 'ifRelayed' : 'always';
});

/** The request as a record of its parameters. A failed request is skipped, and so is one that fetches nothing. */
export function requestContents(request: LoggedRequest): Content[] {
  const [, method = request.method ?? '', written = '', query = request.query ?? ''] =
    TARGET.exec(request.target) ?? [];
  if (Number(request.status) >= 400 || method === 'HEAD' || method === 'OPTIONS') return [];
  const path = decodePercentEscapes(written);
  const parameters = parametersOf(query);
  const { address, userAgent, fields, status } = request;
  const record: JsonObject = {};
  let passed: string | undefined;
  for (const [name, value] of parameters) {
    const trust = trustIn(name);
    if (trust === 'always' || (trust === 'ifFilledIn' && !isPlaceholder(value))) record[name] = value;
    const ip = trust === 'ifRelayed' ? readIp(value) : null;
    if (ip && !isPrivate(ip) && ip !== readIp(address ?? '')) passed ??= ip;
  }
  // A request that no browser made comes from an ad network's server, which reports the visitor's address in the query.
  const isRelayed = passed !== undefined && !BROWSER.test(userAgent ?? '');
  const peer = { remote_addr: address, http_user_agent: userAgent };
  addLogged(record, isRelayed ? { remote_addr: passed } : peer);
  addLogged(record, fields);
  if (request.time) record.time_local = request.time;
  return [
    {
      record,
      outer: () => ({ ...Object.fromEntries(parameters), ...peer, ...fields, ...request.outer, path, method, status }),
      event: eventOfPath(path),
      request: { path, hasQuery: parameters.size > 0, passesAddress: passed !== undefined && !isRelayed },
    },
  ];
}

function addLogged(record: JsonObject, logged: JsonObject): void {
  for (const key in logged) {
    const value = logged[key];
    if (typeof value === 'object' || !isMissing(textOf(value))) record[key] = value;
  }
}
