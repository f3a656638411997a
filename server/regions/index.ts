// One name for each region. A name that is not on the list is kept as written.
import { regionKey, UNKNOWN_REGION } from '@/lib/click';
import type { ProvinceGroup } from '@/lib/dimensions/dimension';
import { findCities, findProvince, type Province } from './list';

export { type City, type Province, PROVINCES } from './list';

export interface Region {
  province: string;
  city: string;
  /** How much of it is on the list: `city` means the province and, within it, the city. */
  listed: 'nothing' | 'province' | 'city';
}

const MISSING = /^(?:|-+|\\N|null|nil|none|nan|n\/a|#n\/a|undefined|unknown|未知)$/i;
const UNKNOWN_IN_CHINESE = '未知';

/** The stored names of a province and a city as written. Either may be empty. */
export function resolveRegion(province: string, city: string): Region {
  const listed = findProvince(province);
  return {
    province: listed?.name ?? unlisted(province),
    city: cityWithin(listed, city.trim()),
    listed: !listed ? 'nothing' : findCities(city.trim(), listed).length > 0 ? 'city' : 'province',
  };
}

export function resolveProvince(province: string): string {
  return findProvince(province)?.name ?? unlisted(province);
}

/** Every name that a city may be stored under when its province is not given, as in a filter. */
export function storedCityNames(city: string): string[] {
  const listed = findCities(city).map(({ name }) => name);
  return [...new Set([...listed, cityWithin(undefined, city), unlisted(city)])];
}

export function isProvinceName(name: string): boolean {
  return findProvince(name) !== undefined;
}

export function isRegionName(name: string): boolean {
  return isProvinceName(name) || findCities(name).length > 0;
}

/** `Jiangsu` is `江苏`. */
export function provinceInChinese(province: string): string {
  return province === UNKNOWN_REGION ? UNKNOWN_IN_CHINESE : (findProvince(province)?.chinese ?? province);
}

/** `Suzhou` is `苏州` in Jiangsu and `宿州` in Anhui. */
export function cityInChinese(province: string, city: string): string {
  if (city === UNKNOWN_REGION) return UNKNOWN_IN_CHINESE;
  const found = findCities(city, findProvince(province));
  return found.length === 1 ? found[0]!.chinese : city;
}

function cityWithin(province: Province | undefined, written: string): string {
  const [city, other] = findCities(written, province);
  if (!city || other) return unlisted(written);
  // With no province to tell them apart, 苏州 and 宿州 would be added up as one Suzhou.
  return province || findCities(city.name).length === 1 ? city.name : city.chinese;
}

function unlisted(name: string): string {
  // macOS writes é as two code points.
  const trimmed = name.trim().normalize();
  return MISSING.test(trimmed) ? UNKNOWN_REGION : trimmed;
}

/** The stored names of a group's provinces. The group may be named in either language. */
export function provincesInGroup(groups: readonly ProvinceGroup[], given: string): string[] {
  const group = groups.find(({ name, zh }) => [name, zh].map(regionKey).includes(regionKey(given)));
  return group?.provinces.map((province) => resolveProvince(province)) ?? [];
}

export function groupOfProvince(groups: readonly ProvinceGroup[], province: string): ProvinceGroup | undefined {
  return groups.find(({ provinces }) =>
    provinces.some((each) => regionKey(resolveProvince(each)) === regionKey(province)),
  );
}
