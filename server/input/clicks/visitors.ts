// Many people can look like one user, who would then be capped and blocked. This tells them apart.
import ipaddr from 'ipaddr.js';
import { Calendar } from '@/lib/calendar';
import type { Click } from '@/lib/click';
import { readIp } from './values';

const ANONYMOUS_ID = /^(?:anonymous(?:user)?|guest|游客|匿名(?:用户)?)$/i;
/** Cloud load balancers also use the range of carrier-grade NAT. */
const PRIVATE_RANGES = ['private', 'loopback', 'linkLocal', 'uniqueLocal', 'carrierGradeNat'];
const MAX_FORWARDED_LENGTH = 1000;
export const MIN_ADDRESSES_OF_MANY = 20;
const MAX_TALLIES = 10_000;

/** What programs write for a visitor who has not signed in. */
export function isAnonymousId(id: string): boolean {
  // Most ids end in a digit, which spares them the pattern.
  return id.charCodeAt(id.length - 1) > 0x39 ? ANONYMOUS_ID.test(id) : id === '-1';
}

/** For an address in the spelling of `readIp`. */
export function isPrivate(ip: string): boolean {
  return /^(?:1[0679]|127|f|::)/.test(ip) && PRIVATE_RANGES.includes(ipaddr.parse(ip).range());
}

/**
 * The visitor among the addresses of X-Forwarded-For. Each proxy appends the address that it saw, and a visitor can
 * write whatever comes before its own, so it is the last public one. With none, it is the first.
 */
export function forwardedVisitor(list: string): string | undefined {
  const addresses = list
    .slice(-MAX_FORWARDED_LENGTH)
    .split(/(?:[,\s+]|%20)+/)
    .flatMap((text) => readIp(text) ?? []);
  return addresses.findLast((address) => !isPrivate(address)) ?? addresses[0];
}

/** The id `0` is a real user in some logs, and everybody who has not signed in in others. This counts its clicks. */
export class UserZero {
  private readonly calendar: Calendar;
  private readonly addresses = new Set<string>();
  private readonly clicks = new Map<string, number>();
  private isPastCap = false;

  constructor(
    timeZone: string,
    private readonly dailyCap: number,
  ) {
    this.calendar = new Calendar(timeZone);
  }

  /** True once the user would be blocked, and has come from many addresses. */
  add({ time, ad, ip }: Click): boolean {
    if (ip && this.addresses.size < MIN_ADDRESSES_OF_MANY) this.addresses.add(structuredClone(ip));
    if (!this.isPastCap) {
      const key = `${this.calendar.dayOf(time)} ${ad}`;
      const clicks = (this.clicks.get(key) ?? 0) + 1;
      if (this.clicks.size >= MAX_TALLIES) this.clicks.delete(this.clicks.keys().next().value!);
      this.clicks.set(key, clicks);
      this.isPastCap = clicks > this.dailyCap;
    }
    return this.isPastCap && this.addresses.size >= MIN_ADDRESSES_OF_MANY;
  }
}
