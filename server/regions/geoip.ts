import type { CityResponse } from 'maxmind';
import { AppError, messageOf } from '@/server/errors';
import { isRegionName } from './index';

/** The province and city of an address as the database spells them, each empty when it does not say. */
export type GeoIp = (ip: string) => [province: string, city: string];

/** Regions of China that MaxMind's format files as countries. */
const AS_COUNTRIES: Record<string, string> = { HK: 'Hong Kong', MO: 'Macau', TW: 'Taiwan' };

/** Prefers a listed Chinese name, since English ones confuse Shanxi with Shaanxi and Suzhou with Suzhou. */
function nameOf(place: { names?: { en?: string; 'zh-CN'?: string } } | undefined): string {
  const chinese = place?.names?.['zh-CN'] ?? '';
  return isRegionName(chinese) ? chinese : (place?.names?.en ?? chinese);
}

/** Opens the city database that GEOIP_DATABASE names, if it names one. */
export async function openGeoIp(path: string | undefined): Promise<GeoIp | undefined> {
  if (!path) return undefined;
  const { open } = await import('maxmind');
  const database = await open<CityResponse>(path).catch((error: unknown) => {
    const message = `GEOIP_DATABASE must be a MaxMind-format (.mmdb) file, and ${path} could not be read as one`;
    throw new AppError('bad_setting', `${message} (${messageOf(error)}).`);
  });
  return (ip) => {
    const found = database.metadata.ipVersion === 4 && ip.includes(':') ? null : database.get(ip);
    return [AS_COUNTRIES[found?.country?.iso_code ?? ''] ?? nameOf(found?.subdivisions?.[0]), nameOf(found?.city)];
  };
}
