// The fields of a click and of a conversion. The readers, the pipeline, the click log, its cache, filters and previews all follow these lists.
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

const headersOf = (field: (typeof CLICK_FIELDS)[number]['name']): readonly string[] =>
  CLICK_FIELDS.find(({ name }) => name === field)!.headers;

export const CONVERSION_FIELDS = [
  {
    name: 'time',
    title: { en: 'Time', zh: '时间' },
    headers: [
      'conversiontime conversiontimestamp conversionts convtime convertedat attributedtime purchasetime purchasedat 转化时间 轉化時間 成交时间 购买时间',
      'paytime paymenttime paidat paidtime datepaid 支付时间 付款时间 订单付款时间 订单支付时间 支付完成时间 交易时间',
      'ordertime orderedat ordertimestamp transactiontime 下单时间 订单时间 订单创建时间 订单提交时间',
      ...headersOf('time').slice(1, -1),
      'conversiondate purchasedate paymentdate paydate orderdate transactiondate date eventdate day dt 转化日期 成交日期 支付日期 付款日期 下单日期 订单日期 日期',
    ],
  },
  {
    name: 'orderId',
    title: { en: 'Order', zh: '订单号' },
    headers: [
      'orderid orderno ordernum ordernumber ordersn 订单号 订单编号 订单id 主订单号 主订单编号 訂單號 訂單編號',
      'order 订单 单号 outtradeno 商户订单号',
      'transactionid conversionid purchaseid tradeno 交易号 交易单号 转化id',
    ],
  },
  { name: 'clickId', title: { en: 'Click id', zh: '点击 ID' }, headers: headersOf('clickId') },
  {
    name: 'user',
    title: { en: 'User', zh: '用户' },
    headers: [...headersOf('user'), 'customerid buyerid memberid 客户id 买家id 会员id 会员编号'],
  },
  { name: 'ad', title: { en: 'Ad', zh: '广告' }, headers: headersOf('ad') },
  {
    name: 'advertiser',
    title: { en: 'Advertiser', zh: '广告主' },
    headers: ['advertiser advertisername 广告主 广告主名称 廣告主'],
  },
  {
    name: 'value',
    title: { en: 'Value', zh: '金额' },
    headers: [
      'conversionvalue value 转化金额 转化价值',
      'revenue purchaserevenue purchasevalue purchaseamount 收入 成交金额',
      'paidamount amountpaid payamount paymentamount 实付金额 实付款 实付 支付金额 付款金额 实际支付金额 买家实付金额 买家实际支付金额 实收金额',
      'ordervalue orderamount ordertotal grandtotal total totalamount totalprice 订单金额 订单总额 订单总金额 总金额 訂單金額',
      'amount 金额 金額 交易金额',
      'price 价格',
    ],
  },
  {
    name: 'currency',
    title: { en: 'Currency', zh: '币种' },
    headers: ['currency currencycode ordercurrency conversioncurrency 币种 货币 币别 幣種'],
  },
  {
    name: 'status',
    title: { en: 'Status', zh: '状态' },
    headers: [
      'financialstatus paymentstatus paystatus tradestatus 支付状态 付款状态 交易状态',
      'orderstatus orderstate 订单状态 訂單狀態',
      'status 状态',
    ],
  },
] as const satisfies readonly FieldEntry[];

/** No header is taken for the last three: an item's value, its quantity, and what tells items apart. */
export const CONVERSION_NAMES = [...namesOf(CONVERSION_FIELDS), 'itemValue', 'quantity', 'item'] as const;
/** What a source holds. Conversions may also be among clicks, when a condition names them. */
export const RECORD_KINDS = ['clicks', 'conversions'] as const;

export const CORE_NAMES = namesOf(CORE_FIELDS);
export const LABEL_NAMES = namesOf(LABEL_FIELDS);
/** The fields that a reader adds to a click once the click is known to be valid. */
export const EXTRA_NAMES = namesOf([...LABEL_FIELDS, ...TEXT_FIELDS]);
/** The personal data that a click may have besides its user. */
export const PERSONAL_NAMES = ['ip', ...namesOf(TEXT_FIELDS)] as const;
/** The fields that a click may lack. */
export const OPTIONAL_FIELDS = ['ip', ...EXTRA_NAMES] as const;
/** The fields that `--map` and `--columns` can name. A cost is billed, so no header is ever taken for it. */
export const INPUT_FIELDS = [...new Set([...namesOf(CLICK_FIELDS), 'event', 'cost', ...CONVERSION_NAMES] as const)];
/** The fields that a preview shows. The user agent is too long for a table. */
export const PREVIEW_FIELDS = [
  ...CLICK_FIELDS.filter(({ name }) => name !== 'userAgent'),
  { name: 'cost', title: { en: 'Cost', zh: '费用' } } as const,
];

export type LabelField = (typeof LABEL_NAMES)[number];
export type ExtraField = (typeof EXTRA_NAMES)[number];
export type OptionalField = (typeof OPTIONAL_FIELDS)[number];
export type RecordKind = (typeof RECORD_KINDS)[number];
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
