import { LABEL_FIELDS } from '@/lib/fields';
import type { Dimension, ProvinceGroup } from './dimension';

/** Some sources write an area where the province goes, so each area also holds its own names. */
function area(name: string, zh: string, provinces: string[]): ProvinceGroup {
  return { name, zh, provinces: [...provinces, name, zh] };
}

/** China's seven geographic areas. */
export const AREAS: readonly ProvinceGroup[] = [
  area('North China', '华北', ['Beijing', 'Tianjin', 'Hebei', 'Shanxi', 'Inner Mongolia']),
  area('Northeast China', '东北', ['Liaoning', 'Jilin', 'Heilongjiang']),
  area('East China', '华东', ['Shanghai', 'Jiangsu', 'Zhejiang', 'Anhui', 'Fujian', 'Jiangxi', 'Shandong', 'Taiwan']),
  area('Central China', '华中', ['Henan', 'Hubei', 'Hunan']),
  area('South China', '华南', ['Guangdong', 'Guangxi', 'Hainan', 'Hong Kong', 'Macau']),
  area('Southwest China', '西南', ['Chongqing', 'Sichuan', 'Guizhou', 'Yunnan', 'Tibet']),
  area('Northwest China', '西北', ['Shaanxi', 'Gansu', 'Qinghai', 'Ningxia', 'Xinjiang']),
];

/** Filters, breakdowns, downloads, flags and the filter bar all follow this list, in its order. */
export const DIMENSION_ENTRIES = [
  {
    name: 'province',
    filter: 'province',
    source: { kind: 'key', key: 'province' },
    breakdown: true,
    help: 'In any spelling, such as Jiangsu or 江苏省.',
    labels: { en: { singular: 'Province', plural: 'Provinces' }, zh: { singular: '省份', plural: '省份' } },
  },
  {
    name: 'city',
    filter: 'city',
    source: { kind: 'key', key: 'city' },
    breakdown: true,
    parent: 'province',
    help: 'In any spelling. With no province, every city of that name.',
    labels: { en: { singular: 'City', plural: 'Cities' }, zh: { singular: '城市', plural: '城市' } },
  },
  {
    name: 'ad',
    filter: 'adId',
    source: { kind: 'key', key: 'ad' },
    breakdown: true,
    help: 'One ad, by its exact id.',
    labels: { en: { singular: 'Ad', plural: 'Ads' }, zh: { singular: '广告', plural: '广告' } },
  },
  {
    name: 'advertiser',
    filter: 'advertiser',
    source: { kind: 'catalogue', key: 'ad', field: 'advertiser' },
    breakdown: true,
    help: 'The ads that the catalogue lists under this advertiser.',
    labels: { en: { singular: 'Advertiser', plural: 'Advertisers' }, zh: { singular: '广告主', plural: '广告主' } },
  },
  {
    name: 'adType',
    filter: 'adType',
    source: { kind: 'catalogue', key: 'ad', field: 'adType' },
    breakdown: true,
    help: 'The ads that the catalogue lists under this type.',
    labels: { en: { singular: 'Ad type', plural: 'Ad types' }, zh: { singular: '广告类型', plural: '广告类型' } },
  },
  {
    name: 'area',
    filter: 'area',
    source: { kind: 'provinceGroups', key: 'province', groups: AREAS },
    breakdown: true,
    help: 'The provinces of one area, such as East China or 华东.',
    labels: { en: { singular: 'Area', plural: 'Areas' }, zh: { singular: '大区', plural: '大区' } },
  },
  ...LABEL_FIELDS.map(({ name, help, title, plural }) => ({
    name,
    filter: name,
    source: { kind: 'log' as const, key: name },
    breakdown: true,
    help,
    labels: { en: { singular: title.en, plural: plural.en }, zh: { singular: title.zh, plural: plural.zh } },
  })),
] as const satisfies readonly Dimension[];
