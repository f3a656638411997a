import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';

type Address = ipaddr.IPv4 | ipaddr.IPv6;

const MAPPED_PREFIX_BITS = 96;

/** Null for what is not an address. Node checks first, since ipaddr.js would read `10.1` or `010.0.0.1` as one. */
function parseAddress(text: string): Address | null {
  return isIP(text) && ipaddr.isValid(text) ? ipaddr.process(text) : null;
}

function widthOf(address: Address): number {
  return address.kind() === 'ipv4' ? 32 : 128;
}

function parseRange(text: string): [Address, number] | null {
  const [, start = '', prefix] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const address = parseAddress(start);
  if (!address) return null;
  if (prefix === undefined) return [address, widthOf(address)];
  const wasMapped = address.kind() === 'ipv4' && start.includes(':');
  const bits = Number(prefix) - (wasMapped ? MAPPED_PREFIX_BITS : 0);
  return bits >= 0 && bits <= widthOf(address) ? [address, bits] : null;
}

/** The one spelling of an address or a CIDR range, or null when the text is neither. */
export function canonicalRange(text: string): string | null {
  const range = parseRange(text);
  if (!range) return null;
  const [address, bits] = range;
  if (bits === widthOf(address)) return address.toString();
  const family = address.kind() === 'ipv4' ? ipaddr.IPv4 : ipaddr.IPv6;
  return `${family.networkAddressFromCIDR(`${address.toString()}/${bits}`).toString()}/${bits}`;
}

/** Each list is parsed once, since a tracking link asks at every click. */
const parsedRanges = new WeakMap<string[], ([Address, number] | null)[]>();

function isWithin(address: Address, ranges: string[]): boolean {
  if (!parsedRanges.has(ranges)) parsedRanges.set(ranges, ranges.map(parseRange));
  return parsedRanges.get(ranges)!.some((range) => range?.[0].kind() === address.kind() && address.match(range));
}

/** For a host name or an address, with or without the brackets of IPv6. */
export function isLoopback(host: string): boolean {
  const name = host.toLowerCase().replace(/^\[|\]$/g, '');
  return name === 'localhost' || name.endsWith('.localhost') || parseAddress(name)?.range() === 'loopback';
}

/**
 * Where a request came from: the nearest hop that is not a trusted proxy, since a client can write anything in front of
 * what proxies add. One IPv6 subscriber has a whole /64, so `network` is the first address of that.
 */
export function clientAddress(
  peer: string,
  forwardedFor: string,
  trustedProxies: string[],
): { ip: string; network: string } | null {
  const hops = forwardedFor.split(',');
  let client = parseAddress(peer);
  while (client && isWithin(client, trustedProxies)) {
    const earlier = parseAddress((hops.pop() ?? '').trim().replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2'));
    if (!earlier) break;
    client = earlier;
  }
  if (!client) return null;
  const ip = client.toString();
  if (client instanceof ipaddr.IPv4) return { ip, network: ip };
  return { ip, network: new ipaddr.IPv6([...client.parts.slice(0, 4), 0, 0, 0, 0]).toString() };
}

/** The same, as an address or a CIDR range. */
export function clientNetwork(peer: string, forwardedFor: string, trustedProxies: string[]): string {
  const network = clientAddress(peer, forwardedFor, trustedProxies)?.network;
  return network?.includes(':') ? `${network}/64` : (network ?? peer);
}
