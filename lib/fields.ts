// The fields of a click. The readers, the pipeline, the click log, its cache, filters and previews all follow these lists.
import type { Language } from '@/lib/i18n/language';

interface FieldEntry {
  name: string;
  title: Record<Language, string>;
  /**
   * Its headers and JSON keys in both languages, in lower case and without punctuation. Each text is a group of equally
   * good names, and an earlier group wins over a later one.
   */
  headers: readonly string[];
}

interface LabelEntry extends FieldEntry {
  /** It has the columns `id` and `name`. */
  table: string;
  /** Anyone who sends a click can choose a value, so the number of different ones is bounded. */
  limit: number;
  plural: Record<Language, string>;
  /** Describes its filter in the OpenAPI file and in `--help`. */
  help: string;
}

/** The readers and the rules give each of these a meaning of its own. */
const CORE_FIELDS = [
  {
    name: 'time',
    title: { en: 'Time', zh: '时间' },
    headers: [
      'clicktime clickedat clickts clicktimestamp clickdatetime 点击时间 点击时间戳',
      'time timestamp ts datetime eventtime eventtimestamp timestampms timems tsms epoch unixtime timelocal timeiso8601 msec 时间 时间戳 日期时间 時間',
      'actiontime logtime createdat createtime 事件时间 访问时间 创建时间',
      'date clickdate eventdate utcdate dateutc day dt 日期 点击日期',
    ],
  },
  {
    name: 'province',
    title: { en: 'Province', zh: '省份' },
    headers: ['province provincename prov 省 省份 省份名称 省名 所在省份', 'state region provinceid 地区', 'area 区域'],
  },
  {
    name: 'city',
    title: { en: 'City', zh: '城市' },
    headers: ['city cityname 市 城市 城市名称 地市 所在城市', 'cityid town'],
  },
  {
    name: 'user',
    title: { en: 'User', zh: '用户' },
    headers: ['userid uid 用户id 用户编号 用户标识 用户号 用戶id', 'user 用户 用戶', 'username 用户名'],
  },
  {
    name: 'ad',
    title: { en: 'Ad', zh: '广告' },
    headers: [
      'adid advertid advertisementid 广告id 广告编号 广告标识 广告号 廣告id',
      'ad advert advertisement 广告 廣告',
    ],
  },
  {
    name: 'ip',
    title: { en: 'IP', zh: 'IP' },
    headers: ['ip ipaddress ipaddr clientip userip remoteaddr remoteip ip地址 客户端ip 用户ip'],
  },
] as const satisfies readonly FieldEntry[];

/**
 * Short names that clicks and impressions are filtered and grouped by. Each value is stored once in its table, and the
 * click log holds its integer key, or 0 for none. Add a new one at the end, since downloads follow this order.
 */
export const LABEL_FIELDS = [
  {
    name: 'channel',
    table: 'channels',
    limit: 50_000,
    title: { en: 'Channel', zh: '渠道' },
    plural: { en: 'Channels', zh: '渠道' },
    help: 'One channel, by its exact name.',
    headers: [
      'channel channelname 渠道 渠道名称 推广渠道',
      'channelid channelcode 渠道id 渠道号 渠道编号',
      'utmsource trafficsource mediasource 流量来源',
    ],
  },
  {
    // A kind of device, never its id.
    name: 'device',
    table: 'devices',
    limit: 100,
    title: { en: 'Device', zh: '设备类型' },
    plural: { en: 'Devices', zh: '设备类型' },
    help: 'One kind of device, by its exact name, such as mobile.',
    headers: ['devicetype devicecategory devicekind 设备类型 终端类型', 'device 设备 终端'],
  },
  {
    name: 'campaign',
    table: 'campaigns',
    limit: 50_000,
    title: { en: 'Campaign', zh: '推广计划' },
    plural: { en: 'Campaigns', zh: '推广计划' },
    help: 'One campaign, by its exact name.',
    headers: [
      'campaign campaignname 推广计划 推广计划名称 广告计划 广告计划名称 计划 计划名称 广告系列 广告系列名称 广告活动 推广活动 活动 活动名称',
      'campaignid campaigncode 推广计划id 广告计划id 计划id 计划编号 广告系列id 广告活动id 活动id',
      'utmcampaign',
    ],
  },
  {
    name: 'slot',
    table: 'slots',
    limit: 50_000,
    title: { en: 'Slot', zh: '广告位' },
    plural: { en: 'Slots', zh: '广告位' },
    help: 'One ad slot, by its exact name.',
    headers: [
      'slot slotname adslot adslotname 广告位 广告位名称 廣告位',
      'slotid slotcode adslotid 广告位id 广告位编号 廣告位id',
      'placement placementname adunit adunitname 代码位 资源位',
      'placementid adunitid adzoneid 代码位id 资源位id',
    ],
  },
] as const satisfies readonly LabelEntry[];

/** Texts that the click log keeps with each click, beside its user and IP. Impressions have none of them. */
const TEXT_FIELDS = [
  {
    name: 'userAgent',
    title: { en: 'User agent', zh: '用户代理' },
    headers: ['httpuseragent csuseragent', 'useragent useragentoriginal ua 用户代理 浏览器标识'],
  },
  {
    name: 'clickId',
    title: { en: 'Click id', zh: '点击 ID' },
    headers: ['clickid clkid 点击id 点击编号', 'gclid msclkid fbclid ttclid'],
  },
] as const satisfies readonly FieldEntry[];

export const CLICK_FIELDS = [...CORE_FIELDS, ...LABEL_FIELDS, ...TEXT_FIELDS] as const;

export const CORE_NAMES = namesOf(CORE_FIELDS);
export const LABEL_NAMES = namesOf(LABEL_FIELDS);
/** The fields that a reader adds to a click once the click is known to be valid. */
export const EXTRA_NAMES = namesOf([...LABEL_FIELDS, ...TEXT_FIELDS]);
/** The personal data that a click may have besides its user. */
export const PERSONAL_NAMES = ['ip', ...namesOf(TEXT_FIELDS)] as const;
/** The fields that a click may lack. */
export const OPTIONAL_FIELDS = ['ip', ...EXTRA_NAMES] as const;
/** The fields that `--map` and `--columns` can name. */
export const INPUT_FIELDS = [...namesOf(CLICK_FIELDS), 'event'] as const;
/** The fields that a preview shows. The user agent is too long for a table. */
export const PREVIEW_FIELDS = CLICK_FIELDS.filter(({ name }) => name !== 'userAgent');

export type LabelField = (typeof LABEL_NAMES)[number];
export type ExtraField = (typeof EXTRA_NAMES)[number];
export type OptionalField = (typeof OPTIONAL_FIELDS)[number];
export type InputField = (typeof INPUT_FIELDS)[number];

export function isLabelField(name: string): name is LabelField {
  return (LABEL_NAMES as string[]).includes(name);
}

export function labelField(name: LabelField): (typeof LABEL_FIELDS)[number] {
  return LABEL_FIELDS.find((field) => field.name === name)!;
}

/** An object with a value for each of the names, in their order. */
export function byName<Name extends string, Value>(
  names: readonly Name[],
  valueOf: (name: Name) => Value,
): Record<Name, Value> {
  const values = {} as Record<Name, Value>;
  for (const name of names) values[name] = valueOf(name);
  return values;
}

function namesOf<Entry extends FieldEntry>(entries: readonly Entry[]): Entry['name'][] {
  return entries.map(({ name }) => name);
}
