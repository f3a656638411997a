import { AppError, messageOf } from '@/server/errors';
import { isRegionName } from './index';

/** The province and city of an address as the database spells them, each empty when it does not say. */
export type GeoIp = (ip: string) => [province: string, city: string];

/** Regions of China that MaxMind's format files as countries. */
const AS_COUNTRIES: Record<string, string> = { HK: 'Hong Kong', MO: 'Macau', TW: 'Taiwan' };

type Place = string | { names?: { en?: string; 'zh-CN'?: string } };

/** MaxMind's own records are nested. Other makers use its file format with flat records, under these names. */
interface GeoRecord {
  country?: string | { iso_code?: string };
  country_code?: string;
  subdivisions?: Place[];
  state1?: Place;
  region?: Place;
  region_name?: Place;
  province?: Place;
  city?: Place;
  city_name?: Place;
}

/** Prefers a listed Chinese name, since English ones confuse Shanxi with Shaanxi and Suzhou with Suzhou. */
function nameOf(place: Place | undefined): string {
  if (typeof place === 'string') return place;
  const chinese = place?.names?.['zh-CN'] ?? '';
  return isRegionName(chinese) ? chinese : (place?.names?.en ?? chinese);
}

function placesOf(found: GeoRecord): [province: string, city: string] {
  const province = found.subdivisions?.[0] ?? found.state1 ?? found.region ?? found.region_name ?? found.province;
  return [nameOf(province), nameOf(found.city ?? found.city_name)];
}

/** Addresses across all of IPv4, to see what a database holds. */
const SAMPLE = Array.from({ length: 224 * 8 }, (_, index) => `${index >> 3}.${(index & 7) * 32 + 1}.1.1`);

/** Opens the city database that GEOIP_DATABASE names, if it names one. */
export async function openGeoIp(path: string | undefined): Promise<GeoIp | undefined> {
  if (!path) return undefined;
  const { open } = await import('maxmind');
  const database = await open(path).catch((error: unknown) => {
    const message = `GEOIP_DATABASE must be a MaxMind-format (.mmdb) file, and ${path} could not be read as one`;
    throw new AppError('bad_setting', `${message} (${messageOf(error)}).`);
  });
  const find = (ip: string): GeoRecord | null =>
    database.metadata.ipVersion === 4 && ip.includes(':') ? null : (database.get(ip) as GeoRecord | null);

  const sampled = SAMPLE.flatMap((ip) => find(ip) ?? []);
  if (sampled.length > 0 && !sampled.some((found) => placesOf(found).some(Boolean))) {
    const fields = Object.keys(sampled[0]!).join(', ');
    throw new AppError(
      'bad_setting',
      `GEOIP_DATABASE must be a city database, and no province or city was found in ${path} (its fields are ${fields}).`,
    );
  }
  return (ip) => {
    const found = find(ip) ?? {};
    const country = found.country_code ?? (typeof found.country === 'string' ? found.country : found.country?.iso_code);
    const [province, city] = placesOf(found);
    return [AS_COUNTRIES[country ?? ''] ?? province, city];
  };
}
