// An access log whose parts have names: JSON from any server or CDN, a table, or a W3C log.
import { isLabelField } from '@/lib/fields';
import { isClickTime, isForwardedName, meaningOf } from '@/server/input/clicks/header-names';
import { readIp } from '@/server/input/clicks/values';
import type { Envelope } from '@/server/input/envelopes/envelope';
import { flatten, textOf } from '@/server/input/json/flatten';
import { headerKey } from '@/server/input/text/cells';
import { decodeQueryValue } from '@/server/input/text/escapes';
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
const MAX_CACHED_KEYS = 5000;
const cache = new Map<string, ReturnType<typeof PARTS.get> | null>();

function partOf(key: string): ReturnType<typeof PARTS.get> | null {
  let part = cache.get(key);
  if (part !== undefined || key.length > 200) return part;
  const path = key.split('.');
  const isOwn = path.slice(0, -1).every((name) => CONTAINER.test(name));
  part = (isOwn && (PARTS.get(headerKey(path.slice(-2).join(''))) ?? PARTS.get(headerKey(path.at(-1)!)))) || null;
  if (cache.size >= MAX_CACHED_KEYS) cache.clear();
  cache.set(structuredClone(key), part);
  return part;
}

/** A header with such a column may be that of an access log. */
export function isRequestKey(key: string): boolean {
  const part = partOf(key)?.part;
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

/** A record may also say when it was written, which can be a second after the request began. */
function isTimeOfLogging(key: string): boolean {
  const meaning = meaningOf(key);
  return meaning?.field === 'time' && !isClickTime(meaning);
}

export const logRecord: Envelope = (object, { hasAd, isAdGiven }) => {
  const isNginx = NGINX_KEYS.some((key) => key in object);
  if (!isNginx && !Object.keys(object).some((key) => isRequestKey(key) || CONTAINER.test(key))) return undefined;
  const found: { part: Part; rank: number; text: string }[] = [];
  const others: [string, unknown][] = [];
  const { keys, values } = flatten(object);
  for (const [index, key] of keys.entries()) {
    const [part, value] = [partOf(key), values[index]];
    // Caddy gives each header as a list.
    const text = Array.isArray(value) ? value.map(textOf).join(', ') : textOf(value);
    if (part) found.push({ ...part, text });
    // Fluent Bit's parser for Apache calls the peer `host`, which elsewhere is the server.
    else if (key === 'host' && 'code' in object) found.push({ part: 'address', rank: PARTS.size, text });
    else others.push([key, isForwardedName(key) ? text : value]);
  }
  found.sort((a, b) => a.rank - b.rank);
  const texts = (part: Part, form: RegExp = /[^-]/): string[] =>
    found.flatMap((each) => (each.part === part && form.test(each.text) ? each.text : []));

  const targets = texts('target', /^(?:[A-Z]+ )?(?:\/|https?:)/);
  const [[query], [status], [method]] = [texts('query', /=/), texts('status', /^[1-5]\d\d$/), texts('method')];
  const hasQuery = query !== undefined || /[?=]/.test(targets.join());
  const isRequest = (targets.length > 0 || hasQuery) && (status !== undefined || (hasQuery && !isAdGiven));
  if (isNginx ? !isRequest && !status && !hasAd() : !isRequest) return undefined;
  // A click may have the URL of its page and a status of its own, but it has no method.
  if (!isNginx && hasAd()) return method && Number(status) >= 400 ? [] : undefined;
  const [time] = texts('time');
  const fields = others.filter(([key]) => !time || !isTimeOfLogging(key));
  const contents = requestContents({
    target: targets.find((text) => text.includes('?')) ?? targets[0] ?? '',
    query,
    status,
    method,
    time,
    address: texts('address').find(readIp),
    userAgent: texts('userAgent')[0],
    fields: Object.fromEntries(fields.map(([key, value]) => [key, decoded(key, value)])),
    outer: object,
  });
  const isW3c = 'cs-uri-stem' in object || 'cs-uri' in object;
  return isW3c ? contents.map((content) => ({ ...content, zone: 'UTC' })) : contents;
};
