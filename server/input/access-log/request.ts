import { isClickTime, isForwardedName, isZoneName, meaningOf } from '@/server/input/clicks/header-names';
import { isPlaceholder } from '@/server/input/clicks/placeholders';
import { isMissing, readIp } from '@/server/input/clicks/values';
import { isPrivate } from '@/server/input/clicks/visitors';
import type { Content } from '@/server/input/envelopes/envelope';
import { eventOfPath } from '@/server/input/events/event-words';
import { textOf } from '@/server/input/json/flatten';
import type { JsonObject } from '@/server/input/json/parse-object';
import { decodePercentEscapes, decodeQueryValue } from '@/server/input/text/escapes';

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
function isTrusted([name, value]: [string, string]): boolean {
  if (isForwardedName(name) || isZoneName(name)) return false;
  const meaning = meaningOf(name);
  return meaning?.field === 'time' ? isClickTime(meaning) && !isPlaceholder(value) : meaning?.field !== 'ip';
}

/** The public address that the query passes, if it is another than the peer's. */
function passedAddress(parameters: [string, string][], peer: string | undefined): string | undefined {
  const addresses = parameters.flatMap(([name, value]) => (meaningOf(name)?.field === 'ip' && readIp(value)) || []);
  return addresses.find((address) => !isPrivate(address) && address !== readIp(peer ?? ''));
}

/** The request as a record of its parameters. A failed request is skipped, and so is one that fetches nothing. */
export function requestContents(request: LoggedRequest): Content[] {
  const [, method = request.method ?? '', written = '', query = request.query ?? ''] =
    TARGET.exec(request.target) ?? [];
  if (Number(request.status) >= 400 || method === 'HEAD' || method === 'OPTIONS') return [];
  const path = decodePercentEscapes(written);
  const parameters = [...parametersOf(query)];
  const { address, userAgent } = request;
  const passed = passedAddress(parameters, address);
  // A request that no browser made comes from an ad network's server, which reports the visitor's address in the query.
  const isRelayed = passed !== undefined && !BROWSER.test(userAgent ?? '');
  const peer = { remote_addr: address, http_user_agent: userAgent };
  const logged = Object.entries({ ...(isRelayed ? { remote_addr: passed } : peer), ...request.fields }).filter(
    ([, value]) => typeof value === 'object' || !isMissing(textOf(value)),
  );
  return [
    {
      record: Object.fromEntries([
        ...parameters.filter(isTrusted),
        ...logged,
        ...(request.time ? [['time_local', request.time]] : []),
      ]),
      outer: {
        ...Object.fromEntries(parameters),
        ...peer,
        ...request.fields,
        ...request.outer,
        path,
        method,
        status: request.status,
      },
      event: eventOfPath(path),
      request: { path, hasQuery: parameters.length > 0, passesAddress: passed !== undefined && !isRelayed },
    },
  ];
}
