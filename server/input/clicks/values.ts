// Checks of a click's single values.
import { isIPv4, isIPv6 } from 'node:net';
import ipaddr from 'ipaddr.js';
import { MAX_ID_LENGTH, MAX_REGION_LENGTH } from '@/lib/click';
import { Problem, quote, spreadsheetDamage } from '@/server/input/problem';
import { decodeHexEscapes, decodePercentEscapes } from '@/server/input/text/escapes';
import { type Region, resolveRegion } from '@/server/regions';
import { separateRegion } from '@/server/regions/written-region';
import { isMacro } from './placeholders';

const PLAIN_ID = /^\w[\w-]{0,63}$/;
const NO_VALUE = /^(?:|-|\\N|null|NULL)$/;
const ROUNDED = /^\d(?:[.,]\d+E\+?|E\+)\d\d?$/i;
const MAX_CACHED_REGIONS = 20_000;

export function isMissing(text: string): boolean {
  return text.length <= 4 && NO_VALUE.test(text);
}

export function isPlainId(id: string): boolean {
  return PLAIN_ID.test(id);
}

/** What is wrong with a trimmed id, if anything. `what` names it in the message, as in `user id`. */
export function checkId(what: string, id: string): Problem | undefined {
  if (isMissing(id)) return new Problem('missing_field', `The ${what} is missing.`);
  if (isPlainId(id)) return undefined;
  return ROUNDED.test(id) ? spreadsheetDamage(what, id) : checkText(what, id, MAX_ID_LENGTH, 'bad_id');
}

export function checkText(
  what: string,
  text: string,
  limit: number,
  reason: 'bad_id' | 'bad_region',
): Problem | undefined {
  if (text.length > limit * 2 || Array.from(text).length > limit) {
    return new Problem(reason, `The ${what} ${quote(text)} is longer than ${limit} characters.`);
  }
  if (/[\uFFFD\p{Cs}]/u.test(text)) {
    const fix = 'Save the text as UTF-8.';
    return new Problem('bad_encoding', `The ${what} ${quote(text)} has bytes that do not fit the encoding. ${fix}`);
  }
  return /\p{Cc}/u.test(text) ? new Problem(reason, `The ${what} ${quote(text)} has a control character.`) : undefined;
}

/** The one spelling of an address, or null. A port, and the proxies after the first address, are dropped. */
export function readIp(text: string): string | null {
  if (isIPv4(text)) return text;
  if (text.length > 256 || !/[.:]/.test(text)) return null;
  const address = text.replace(/\s*,.*|%.*/s, '').replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2');
  // Some load balancers write an IPv6 address and its port without brackets.
  const v6 = [address, address.replace(/:\d{1,5}$/, '')].find((each) => isIPv6(each));
  if (v6) return ipaddr.isValid(v6) ? ipaddr.process(v6).toString() : null;
  const unpadded = address.replace(/\b0+(?=\d)/g, '');
  return isIPv4(unpadded) ? unpadded : null;
}

const regions = new Map<string, Map<string, Region>>();
let cachedRegions = 0;

/** A log's escapes, a line end or padding inside a name are no reason to lose the click. */
function normalized(written: string): string {
  const name = decodePercentEscapes(decodeHexEscapes(written))
    .replace(/[\s\0]+/g, ' ')
    .trim();
  return isMacro(name) ? '' : name;
}

/** Cached, so that all clicks of a region share its strings. */
export function readRegion(province: string, city: string): Region | Problem {
  const known = regions.get(province)?.get(city);
  if (known) return known;
  const [tidyProvince, tidyCity] = [normalized(province), normalized(city)];
  const problem =
    checkText('province', tidyProvince, MAX_REGION_LENGTH, 'bad_region') ??
    checkText('city', tidyCity, MAX_REGION_LENGTH, 'bad_region');
  if (problem) return problem;
  if (++cachedRegions > MAX_CACHED_REGIONS) {
    regions.clear();
    cachedRegions = 1;
  }
  // A slice of a string keeps all of the string alive, and a copy does not.
  const [ownProvince, ownCity, ...names] = structuredClone([province, city, tidyProvince, tidyCity] as const);
  // Only plain names are evidence of a line's layout, since an id can look like a region's code.
  const region = { ...resolveRegion(...separateRegion(...names)), listed: resolveRegion(...names).listed };
  if (province.length + city.length > MAX_REGION_LENGTH * 4) return region;
  regions.set(ownProvince, (regions.get(province) ?? new Map<string, Region>()).set(ownCity, region));
  return region;
}
