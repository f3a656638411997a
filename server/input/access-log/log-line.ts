// Finds the parts of an access log's line by what they look like, so that the combined format and most custom ones are read.
import { readIp } from '@/server/input/clicks/values';
import { forwardedVisitor, isPrivate } from '@/server/input/clicks/visitors';
import type { LoggedRequest } from './request';

const MAY_BE_REQUEST = /(?:^|[\s"|^A\x01])\/|"[A-Z]+ http|\] "/; // eslint-disable-line no-control-regex
const SEPARATOR = /\t|\x01|\^A|\s?\|\s?/; // eslint-disable-line no-control-regex
const SPACED_PART = /"((?:[^"\\]|\\.)*)"|\[([^\]]*)\]|([A-Z]+ \/\S*(?: HTTP\/[\d.]+)?|\S+)/g;
const REQUEST_LINE = /^[A-Z]{3,7} (?:\/|https?:\/\/)/;
const TIME = /^(?:\d\d\/[a-z]{3}\/\d{4}:\d\d|\d{4}-\d\d-\d\d[T ]\d\d:|\d{10}(?:\.\d{3})?$)/i;
const STATUS = /^[1-5]\d\d$/;
const ADDRESS_LIST = /^(?:unknown, ?)*[\da-f]*[.:](?:unknown|[\da-f.:, ])+$/i;
const METHOD = /^(?:GET|POST|HEAD|OPTIONS|PUT)$/;
const USER_AGENT = /^(?!HTTP\/|https?:)[a-z][\w .-]*\/\d/i;

function spacedParts(text: string): string[] {
  return Array.from(text.matchAll(SPACED_PART), ([, quoted, bracketed, bare]) => quoted ?? bracketed ?? bare!);
}

function separatedParts(text: string): string[] {
  return text.split(SEPARATOR).map((part) => part.trim().replace(/^"(.*)"$|^\[(.*)\]$/s, '$1$2'));
}

function requestIn(parts: string[]): LoggedRequest | undefined {
  const time = parts.find((part) => TIME.test(part));
  if (!time) return undefined;
  const addressAt = parts.findIndex((part) => readIp(part));
  // AWS's load balancer always writes a port, and an IPv6 address with a short one would pass for another address.
  const address = parts[2]?.startsWith('app/') ? parts[addressAt]?.replace(/(?<!:):\d+$/, '') : parts[addressAt];
  const lineAt = parts.findIndex((part) => REQUEST_LINE.test(part));
  const at = lineAt >= 0 ? lineAt : parts.findIndex((part) => part.startsWith('/'));
  const after = parts.slice(at + 1);
  if (at < 0) {
    // nginx logs whatever it was sent as the request, such as the first bytes of a TLS handshake.
    const [request = '', status = ''] = parts.slice(parts.indexOf(time) + 1);
    const isPathless = /^4\d\d$/.test(status) || request.startsWith('OPTIONS *');
    return address === parts[0] && isPathless ? { target: '', status, fields: {} } : undefined;
  }
  const target = parts[at]!;
  if (lineAt < 0 && !address && !/\?.*=/.test(target)) return undefined;
  const isCombined = STATUS.test(after[0] ?? '') && /^(?:-?|\w+:\/\/.*)$/.test(after[2] ?? '');
  return {
    target,
    query: target.includes('?') ? undefined : after.slice(0, 1).find((part) => /^\??[\w.-]+=/.test(part)),
    status: [...after, ...parts].find((part) => STATUS.test(part)),
    method: parts.find((part) => METHOD.test(part)),
    time,
    address,
    userAgent: parts.find((part) => USER_AGENT.test(part)) ?? (isCombined ? after[3] : undefined),
    fields: { x_forwarded_for: forwardedIn(parts.slice(addressAt + 1), isCombined ? after[4] : undefined) },
  };
}

/** X-Forwarded-For follows the user agent in nginx's main format. Elsewhere it is known by holding a public address. */
function forwardedIn(parts: string[], afterUserAgent: string | undefined): string | undefined {
  // The address of an upstream server has a port.
  const lists = parts.filter((part) => ADDRESS_LIST.test(part) && !/\.\d+:\d+$/.test(part));
  if (lists.length === 0) return undefined;
  const visitors = lists.flatMap((list) => forwardedVisitor(list) ?? []);
  const usual = afterUserAgent !== undefined && lists.includes(afterUserAgent) ? afterUserAgent : '';
  return (!usual.endsWith(',') && forwardedVisitor(usual)) || visitors.findLast((visitor) => !isPrivate(visitor));
}

export function parseLogLine(text: string): LoggedRequest | undefined {
  if (!MAY_BE_REQUEST.test(text)) return undefined;
  // A query or a user agent in the combined format may hold a separator, so that format is known by its start.
  const isSeparated = SEPARATOR.test(text) && !/^(?:\S+ ){3,4}\[[^\]]+\] "/.test(text);
  return requestIn(isSeparated ? separatedParts(text) : spacedParts(text));
}
