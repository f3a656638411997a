import { isLabelField } from '@/lib/fields';
import { requestContents } from '@/server/input/access-log/request';
import { decodeQueryValue } from '@/server/input/text/escapes';
import { meaningOf } from '@/server/input/clicks/header-names';
import { type Envelope, firstText, without } from './envelope';

/** The names of nginx's variables, which log formats usually keep as their keys. */
const VARIABLES = ['time_local', 'time_iso8601', 'msec', 'request_uri', 'body_bytes_sent'];
const TARGET_KEYS = ['request', 'request_uri', 'url', 'uri', 'path', 'cs-uri-stem'];
const QUERY_KEYS = ['args', 'query_string', 'query', 'cs-uri-query'];
const STATUS_KEYS = ['status', 'status_code', 'response', 'sc-status'];
const METHOD_KEYS = ['request_method', 'method', 'cs-method'];
const REQUEST_KEYS = [...TARGET_KEYS, ...QUERY_KEYS, ...STATUS_KEYS, ...METHOD_KEYS];

/** A header with such a column may be that of an access log. */
export function isRequestKey(key: string): boolean {
  return TARGET_KEYS.includes(key) || QUERY_KEYS.includes(key);
}

/** An id with no percent escape stays as it is, since its plus sign may be part of a Base64 text. */
function decoded(key: string, value: unknown): unknown {
  if (typeof value !== 'string' || !/[%+]/.test(value)) return value;
  const field = meaningOf(key)?.field ?? '';
  const isId = /^(?:user|ad|clickId)$/.test(field);
  return (isId ? value.includes('%') : field === 'province' || field === 'city' || isLabelField(field))
    ? decodeQueryValue(value)
    : value;
}

/** An access log in JSON. It holds the request, or parameters that were logged one by one and are still escaped. */
export const nginxJson: Envelope = (object, hasAd) => {
  const isNginx = VARIABLES.some((key) => key in object);
  if (!isNginx && !TARGET_KEYS.some((key) => key in object) && !QUERY_KEYS.some((key) => key in object))
    return undefined;
  const texts = (keys: string[]): string[] => keys.flatMap((key) => firstText(object[key]) ?? []);
  const targets = texts(TARGET_KEYS).filter((text) => /^(?:[A-Z]+ )?(?:\/|https?:)/.test(text));
  const query = texts(QUERY_KEYS).find((text) => text.includes('='));
  const [status] = texts(STATUS_KEYS).filter((text) => /^\d{3}$/.test(text));
  const isRequest =
    (targets.length > 0 || query !== undefined) && (status !== undefined || /[?=]/.test(query ?? targets.join()));
  // A click may have the URL of its page and a status of its own.
  if (isNginx ? !isRequest && !status && !hasAd() : !isRequest || hasAd()) return undefined;
  const fields = Object.entries(without(object, [...REQUEST_KEYS, ...VARIABLES])).map(([key, value]) => [
    key,
    decoded(key, value),
  ]);
  return requestContents({
    target: targets.find((text) => text.includes('?')) ?? targets[0] ?? '',
    query,
    status,
    method: texts(METHOD_KEYS)[0],
    time: firstText(object.msec, object.time_iso8601, object.time_local),
    fields: Object.fromEntries(fields),
    outer: object,
  });
};
