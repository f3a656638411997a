// An access log whose parts have names: JSON from any server or CDN, a table, or a W3C log.
import { isLabelField } from '@/lib/fields';
import { isClickTime, isForwardedName, meaningOf } from '@/server/input/clicks/header-names';
import { readIp } from '@/server/input/clicks/values';
import type { Envelope } from '@/server/input/envelopes/envelope';
import { type FlatObject, flatten, textOf } from '@/server/input/json/flatten';
import type { JsonObject } from '@/server/input/json/parse-object';
import { headerKey } from '@/server/input/text/cells';
import { decodeQueryValue } from '@/server/input/text/escapes';
import { remembering } from '@/server/input/text/remembering';
import { requestContents } from './request';

/** The names that servers give each part of a request, best first, in lower case and without punctuation. */
const PART_NAMES = {
  target:
    'request requesturi clientrequesturi requesturl requestpath requestline urloriginal urlfull originalurl httptarget url uri path clientrequestpath csuristem csuri',
  query: 'args querystring query csuriquery requestquery',
  status:
    'status statuscode edgeresponsestatus downstreamstatus elbstatuscode responsestatus responsecode httpstatus httpstatuscode scstatus response code',
  method: 'requestmethod method clientrequestmethod httpmethod csmethod verb',
  address:
    'remoteaddr clientip remoteip cip clienthost clientaddr clientaddress sourceip sourceaddress remoteaddress downstreamremoteaddress remotehost remote client ip ipaddress ipaddr userip',
  userAgent: 'httpuseragent csuseragent clientrequestuseragent requestuseragent useragentoriginal useragent agent',
  time: 'msec timeiso8601 timelocal edgestarttimestamp startutc starttime',
};
type Part = keyof typeof PART_NAMES;

const PARTS = new Map(
  Object.entries(PART_NAMES).flatMap(([part, names]) =>
    names.split(' ').map((name, rank) => [name, { part: part as Part, rank }] as const),
  ),
);
/** Objects that describe the request itself, unlike `page`, `referrer` or `upstream`. */
const CONTAINER =
  /^(?:request|req|response|res|http|httpRequest|headers|url|client|source|user_agent|properties|attributes|json|nginx|access)$/;
/** nginx's variables. A record with one of them is a request even if its parameters were logged one by one. */
const NGINX_KEYS = ['time_local', 'time_iso8601', 'msec', 'request_uri', 'body_bytes_sent'];
const VALUE_FORMS: Record<Part, { test(text: string): boolean }> = {
  target: /^(?:[A-Z]+ )?(?:\/|https?:)/,
  query: /=/,
  status: /^[1-5]\d\d(?:\.0+)?$/,
  method: /[^-]/,
  address: { test: (text) => readIp(text) !== null },
  userAgent: /[^-]/,
  time: /[^-]/,
};

interface KeyRole {
  part?: Part;
  rank: number;
  /** A record that has no such key at its top is no request. */
  suggestsRequest: boolean;
  isForwarded: boolean;
  /** A record may also say when it was written, which can be a second after the request began. */
  isTimeOfLogging: boolean;
}

const roleOf = remembering((key): KeyRole => {
  const path = key.slice(0, 200).split('.');
  const isOwn = path.slice(0, -1).every((name) => CONTAINER.test(name));
  const { part, rank = PARTS.size } =
    (isOwn && (PARTS.get(headerKey(path.slice(-2).join(''))) ?? PARTS.get(headerKey(path.at(-1)!)))) || {};
  const meaning = meaningOf(key);
  return {
    part,
    rank,
    suggestsRequest: part === 'target' || part === 'query' || CONTAINER.test(key) || NGINX_KEYS.includes(key),
    isForwarded: isForwardedName(key),
    isTimeOfLogging: meaning?.field === 'time' && !isClickTime(meaning),
  };
});

/** A header with such a column may be that of an access log. */
export function isRequestKey(key: string): boolean {
  const { part } = roleOf(key);
  return part === 'target' || part === 'query';
}

/** An id with no percent escape stays as it is, since its plus sign may be part of a Base64 text. */
function decoded(key: string, value: unknown): unknown {
  if (typeof value !== 'string' || !/[%+]/.test(value)) return value;
  const field = meaningOf(key)?.field ?? '';
  const isId = /^(?:user|ad|clickId)$/.test(field);
  const isName = field === 'province' || field === 'city' || isLabelField(field);
  return (isId ? value.includes('%') : isName) ? decodeQueryValue(value) : value;
}

/** Caddy gives each header as a list. */
function headerText(value: unknown): string {
  return Array.isArray(value) ? value.map(textOf).join(', ') : textOf(value);
}

/** The best valid value of each part. */
function partsIn({ keys, values }: FlatObject): Partial<Record<Part, string>> {
  const parts: Partial<Record<Part, string>> = {};
  const ranks: Partial<Record<Part, number>> = {};
  for (let index = 0; index < keys.length; index++) {
    const role = roleOf(keys[index]!);
    // Fluent Bit's parser for Apache calls the peer `host`, which elsewhere is the server.
    const part = role.part ?? (keys[index] === 'host' && keys.includes('code') ? 'address' : undefined);
    if (!part) continue;
    const text = headerText(values[index]);
    // A target that has the query beats one that is only the path.
    const rank = part === 'target' && text.includes('?') ? role.rank - PARTS.size : role.rank;
    if (rank >= (ranks[part] ?? Infinity) || !VALUE_FORMS[part].test(text)) continue;
    parts[part] = text;
    ranks[part] = rank;
  }
  return parts;
}

export const REQUEST_KEYS = { includes: (key: string): boolean => roleOf(key).suggestsRequest };

export const logRecord: Envelope = (object, { isRecord, isAdGiven }) => {
  const isNginx = NGINX_KEYS.some((key) => key in object);
  const row = flatten(object);
  const { target = '', query, status, method, time, address, userAgent } = partsIn(row);
  const hasQuery = query !== undefined || /[?=]/.test(target);
  const isRequest = (target !== '' || hasQuery) && (status !== undefined || (hasQuery && !isAdGiven));
  if (isNginx ? !isRequest && !status && !isRecord() : !isRequest) return undefined;
  // A click may have the URL of its page and a status of its own, but it has no method.
  if (!isNginx && isRecord()) return method && Number(status) >= 400 ? [] : undefined;
  const fields: JsonObject = {};
  row.keys.forEach((key, index) => {
    const { part, isForwarded, isTimeOfLogging } = roleOf(key);
    if (part || (time && isTimeOfLogging)) return;
    fields[key] = isForwarded ? headerText(row.values[index]) : decoded(key, row.values[index]);
  });
  const contents = requestContents({ target, query, status, method, time, address, userAgent, fields, outer: object });
  const isW3c = 'cs-uri-stem' in object || 'cs-uri' in object;
  return isW3c ? contents.map((content) => ({ ...content, zone: 'UTC' })) : contents;
};
