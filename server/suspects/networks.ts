import ipaddr from 'ipaddr.js';

/** The bits of a network's prefix. What a narrow network does not explain is tried again in a wide one. */
export const PREFIXES = [
  { ipv4: 24, ipv6: 64 },
  { ipv4: 16, ipv6: 48 },
] as const;

/** Such as `10.1.2.0/24`. An IPv4 address is cut as text, since a scan may ask for millions. */
export function networkOf(ip: string, { ipv4, ipv6 }: (typeof PREFIXES)[number]): string {
  if (ip.includes(':')) return `${ipaddr.IPv6.networkAddressFromCIDR(`${ip}/${ipv6}`).toString()}/${ipv6}`;
  const lastDot = ip.lastIndexOf('.');
  return ipv4 === 24 ? `${ip.slice(0, lastDot)}.0/24` : `${ip.slice(0, ip.lastIndexOf('.', lastDot - 1))}.0.0/16`;
}
