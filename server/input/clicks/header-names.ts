import { type Field, FIELDS, type ReadOptions } from '@/server/input/options';
import { headerKey } from '@/server/input/text/cells';

/** The headers and JSON keys of each field. A name in an earlier group wins over one in a later group. */
const NAMES: Record<Field, string[]> = {
  time: [
    'clicktime clickedat clickts clicktimestamp clickdatetime 点击时间 点击时间戳',
    'time timestamp ts datetime eventtime eventtimestamp timestampms timems tsms epoch unixtime timelocal timeiso8601 msec 时间 时间戳 日期时间 時間',
    'actiontime logtime createdat createtime 事件时间 访问时间 创建时间',
    'date clickdate eventdate day dt 日期 点击日期',
  ],
  province: ['province provincename prov 省 省份 省份名称 省名 所在省份', 'state region provinceid 地区', 'area 区域'],
  city: ['city cityname 市 城市 城市名称 地市 所在城市', 'cityid town'],
  user: ['userid uid 用户id 用户编号 用户标识 用户号 用戶id', 'user 用户 用戶', 'username 用户名'],
  ad: ['adid advertid advertisementid 广告id 广告编号 广告标识 广告号 廣告id', 'ad advert advertisement 广告 廣告'],
  ip: ['ip ipaddress ipaddr clientip userip remoteaddr remoteip ip地址 客户端ip 用户ip'],
};

const KNOWN = new Map(
  FIELDS.flatMap((field) =>
    NAMES[field].flatMap((group, rank) => group.split(' ').map((name) => [name, { field, rank }] as const)),
  ),
);
const DATE_RANK = NAMES.time.length - 1;
const MAX_NAME_LENGTH = 200;

/** Also knows a name with a unit after it, `time (ms)`, and with Hive's table before it, `clicks.user_id`. */
function meaningOf(name: string): { field: Field; rank: number } | undefined {
  if (name.length > MAX_NAME_LENGTH) return undefined;
  const bare = name.replace(/[(（[][^()]*[)）\]]\s*$/, '');
  const qualified = KNOWN.get(headerKey(bare.replace(/^\w+\.(?=\w+$)/, '')));
  return (
    KNOWN.get(headerKey(name)) ??
    KNOWN.get(headerKey(bare)) ??
    (qualified && { ...qualified, rank: qualified.rank + 0.5 })
  );
}

/** The offset that a header such as `Time (UTC)` or `时间(GMT+8)` gives its values, as it is written after a time. */
export function zoneOf(name: string): string {
  return /(?:^|[^a-z])((?:UTC|GMT)(?:[+-]\d\d?(?::?\d\d)?)?)[)）\]]?$/i.exec(name)?.[1] ?? '';
}

export interface FoundColumns {
  /** For each field, every column with an equal claim to it. */
  fields: Record<Field, number[]>;
  /** A column of dates, beside a time column that may hold only the time of day. */
  date?: number;
}

export function findColumns(names: string[], map: ReadOptions['map'] = {}): FoundColumns {
  const where = (test: (name: string, index: number) => boolean): number[] =>
    names.flatMap((name, index) => (test(name, index) ? [index] : []));
  const mapped = new Map<Field, number[]>();
  for (const field of FIELDS) {
    const wanted = map[field];
    if (wanted === undefined) continue;
    const exact = where((name) => name === wanted);
    const key = headerKey(wanted);
    mapped.set(field, exact.length > 0 || !key ? exact : where((name) => headerKey(name) === key));
  }
  // A column that was named for one field is not guessed to be another, except that an address stays an address.
  const taken = [...mapped.values()].flat();
  const meanings = names
    .map(meaningOf)
    .map((it, index) => (taken.includes(index) && it?.field !== 'ip' ? undefined : it));
  const guess = (field: Field): number[] => {
    const best = meanings.reduce((rank, it) => (it?.field === field ? Math.min(rank, it.rank) : rank), Infinity);
    return where((_, index) => meanings[index]?.field === field && meanings[index].rank === best);
  };
  const fields = Object.fromEntries(FIELDS.map((field) => [field, mapped.get(field) ?? guess(field)]));
  const [date] = where((_, index) => meanings[index]?.field === 'time' && meanings[index].rank >= DATE_RANK);
  return { fields: fields as FoundColumns['fields'], date };
}
