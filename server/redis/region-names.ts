import type { CityTotal } from '@/server/store/redis/published-counts';

export type RegionLanguage = 'en' | 'zh';

export function regionNames({ province, name }: CityTotal, language: RegionLanguage): [province: string, city: string] {
  void language;
  return [province, name];
}
