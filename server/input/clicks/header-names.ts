import { CLICK_FIELDS, CONVERSION_FIELDS } from '@/lib/fields';
import { type Field, FIELDS, NO_COLUMN, type OptionNames, type ReadOptions, ZH_NAMES } from '@/server/input/options';
import { Problem, quote } from '@/server/input/problem';
import { headerKey } from '@/server/input/text/cells';
import { remembering } from '@/server/input/text/remembering';
import { isMissing } from './values';

/** An event column has none, since it is known by its values as well as by its name: see events/event-columns.ts. */
type Names = Partial<Record<Field, readonly string[]>>;
type KnownNames = Map<string, Meaning>;

/** These count only where no name in the list of fields does, even a nested one. */
const FALLBACK_NAMES: Names = {
  time: [
    'clickat clicktimems eventts eventdatetime eventat occurredat happenedat clienttime clientts clienttimestamp 发生时间 行为时间',
    'created createdtime createdon createddate createdate creationtime createts gmtcreate ctime visittime accesstime',
    'servertime serverts servertimestamp receivedat loggedat inserttime insertedat 上报时间',
    'utctime utctimestamp utcdatetime utcts timeutc timestamputc datetimeutc tsutc clicktimeutc eventtimeutc createdatutc createdutc gmttime timegmt utc时间 北京时间',
  ],
  province: ['regionname statename subdivision subdivisionname subdivision1name'],
};

/** An analytics tool's own ids for a visitor. They count only in a row that has no user id. */
const SPARE_NAMES = { user: ['distinctid', 'userpseudoid', 'anonymousid'] };

const FALLBACK_RANK = 10;
const DEEP_RANK = 20;
const SPARE_RANK = 50;
const SHIPPER_RANK = 100;
const MAX_NAME_LENGTH = 200;

export interface Meaning {
  field: Field;
  /** The index of the name's group. */
  group: number;
  /** The lowest wins. It is the group, with a penalty for a nested key. */
  rank: number;
  /** The name is that of a day, which may have its time of day in another column. */
  isDate: boolean;
}

function meaningsIn(names: Names, firstGroup: number): [string, Meaning][] {
  return (Object.entries(names) as [Field, string[]][]).flatMap(([field, groups]) =>
    groups.flatMap((list, index) => {
      const group = firstGroup + index;
      const isDate = field === 'time' && firstGroup === 0 && index === groups.length - 1;
      return list.split(' ').map((name): [string, Meaning] => [name, { field, group, rank: group, isDate }]);
    }),
  );
}

function knownNames(fields: readonly { name: Field; headers: readonly string[] }[], fallbacks: Names): KnownNames {
  return new Map([
    ...meaningsIn(Object.fromEntries(fields.map(({ name, headers }) => [name, headers])), 0),
    ...meaningsIn(fallbacks, FALLBACK_RANK),
    ...meaningsIn(SPARE_NAMES, SPARE_RANK),
  ]);
}

const CLICK_NAMES = knownNames(CLICK_FIELDS, FALLBACK_NAMES);
/** The time of a conversion's click is not the conversion's. */
const CONVERSION_NAMES = new Map(
  [...knownNames(CONVERSION_FIELDS, { time: FALLBACK_NAMES.time })].filter(
    ([name, { field }]) => field !== 'time' || !name.startsWith('click'),
  ),
);

export const meaningOf = remembering((name) => meaningAmong(CLICK_NAMES, name));
export const conversionMeaningOf = remembering((name) =>
  // Segment's id of the message stands in for a click's id, but says nothing of the click behind a conversion.
  name === 'context.message.click_id' ? undefined : meaningAmong(CONVERSION_NAMES, name),
);

/** Also knows a name with a unit after it, `time (ms)`, and a nested or qualified one, `clicks.user_id`. */
function meaningAmong(known: KnownNames, name: string): Meaning | undefined {
  if (name.length > MAX_NAME_LENGTH) return undefined;
  // Log shippers add this key, with the time at which they read the line.
  if (name.endsWith('@timestamp')) return { field: 'time', group: SHIPPER_RANK, rank: SHIPPER_RANK, isDate: false };
  const bare = name.replace(/[(（[][^()]*[)）\]]\s*$/, '').replace(/^\$?arg_/, '');
  const whole = known.get(headerKey(name)) ?? known.get(headerKey(bare));
  const path = bare.split('.');
  if (whole || path.length === 1) return whole;
  const nested =
    known.get(headerKey(path.slice(-2).join(''))) ?? known.get(headerKey(path.at(-1)!.replace(/^\$geoip_/, '')));
  if (!nested) return undefined;
  // A key that is nested deeply may describe something else, but a click's time is that at any depth.
  const isNear = /^\w+\.\w+$/.test(bare) || isClickTime(nested);
  return { ...nested, rank: nested.rank + 0.5 + (isNear ? 0 : DEEP_RANK) };
}

export function isClickTime({ field, group }: Meaning): boolean {
  return field === 'time' && group === 0;
}

export function isShipperTime({ group }: Meaning): boolean {
  return group === SHIPPER_RANK;
}

export function isSpare({ group }: Meaning): boolean {
  return group >= SPARE_RANK;
}

export function isFallback({ rank }: Meaning): boolean {
  return rank >= FALLBACK_RANK;
}

/**
 * The zone that a header such as `Time (UTC)`, `utc_time` or `时间(GMT+8)` gives its values. `gmt_create` is not one of
 * them: by a common convention in China it holds local time.
 */
export function zoneOf(name: string): string | undefined {
  const words = name.replace(/([a-z])([A-Z])/g, '$1 $2');
  const offset = /(?:^|[^a-z])(?:UTC|GMT)([+-]\d\d?(?::?\d\d)?)[)）\]]?$/i.exec(words)?.[1];
  if (offset) return `UTC${offset}`;
  if (name.includes('北京时间')) return 'Asia/Shanghai';
  return /(?:^|[^a-z])(?:utc(?:[^a-z]|time|date|$)|gmt(?:[)）\]]?$|[ _]?time))|(?:time|stamp)utc$/i.test(words)
    ? 'UTC'
    : undefined;
}

/** A column that names the zone of the time beside it. */
export function isZoneName(name: string): boolean {
  return /^(?:(?:click|event)?timezone(?:id|name)?|tz|tzname|utcoffset|时区)$/.test(headerKey(name));
}

/** X-Forwarded-For and its like, which a proxy adds. */
export function isForwardedName(name: string): boolean {
  return /(?:forwarded[-_ ]?for|x[-_]?real[-_]?ip|(?:^|[._])xff)\)?$/i.test(name);
}

/** The names of a row's columns. Those from `ownCount` on are an envelope's, and are used only if an option names them. */
export interface Header {
  names: string[];
  ownCount: number;
}

/** The columns that an option names: by their exact name, or else in any case or style. */
export function columnsNamed(names: string[], wanted: string): number[] {
  const key = headerKey(wanted);
  const exact = names.flatMap((name, index) => (name === wanted ? [index] : []));
  return exact.length > 0 || !key ? exact : names.flatMap((name, index) => (headerKey(name) === key ? [index] : []));
}

export interface FoundColumns {
  /** For each field, every column with an equal claim to it. */
  fields: Record<Field, number[]>;
  /** What each column's name means. A column that an option names for one field means no other. */
  meanings: (Meaning | undefined)[];
  /** The columns that an option names. */
  mapped: number[];
}

export function findColumns(
  { names, ownCount }: Header,
  map: ReadOptions['map'] = {},
  meaningOfName = meaningOf,
): FoundColumns {
  const mapped = new Map<Field, number[]>();
  for (const field of FIELDS) {
    const wanted = map[field];
    if (wanted === undefined) continue;
    const named = wanted === NO_COLUMN ? [] : columnsNamed(names, wanted);
    // A name is a path from the outermost object, so the envelope's key wins over one inside it.
    const outer = named.filter((index) => index >= ownCount);
    mapped.set(field, outer.length > 0 ? outer : named);
  }
  const taken = [...mapped.values()].flat();
  // An address stays an address when it is also the user.
  const meanings = names
    .slice(0, ownCount)
    .map(meaningOfName)
    .map((it, index) => (taken.includes(index) && it?.field !== 'ip' ? undefined : it));
  const guess = (field: Field): number[] => {
    const best = meanings.reduce((rank, it) => (it?.field === field ? Math.min(rank, it.rank) : rank), Infinity);
    return meanings.flatMap((it, index) => (it?.field === field && it.rank === best ? [index] : []));
  };
  const fields = Object.fromEntries(FIELDS.map((field) => [field, mapped.get(field) ?? guess(field)]));
  return { fields: fields as FoundColumns['fields'], meanings, mapped: taken };
}

/** Every column whose name means the field, best first. */
export function rankedColumns({ meanings }: FoundColumns, field: Field): number[] {
  return meanings
    .flatMap((it, index) => (it?.field === field ? [index] : []))
    .sort((a, b) => meanings[a]!.rank - meanings[b]!.rank);
}

/** The first that is not missing. */
export function valueOf(columns: number[], cells: string[]): string {
  const index = columns.length > 1 ? columns.find((index) => !isMissing(cells[index] ?? '')) : columns[0];
  return index === undefined ? '' : (cells[index] ?? '');
}

/** Two columns that could each be one field are harmless while they say the same. */
export function disagreementIn(
  names: string[],
  { fields }: FoundColumns,
  contested: Field[],
  cells: string[],
  { map }: OptionNames,
): Problem | undefined {
  for (const field of contested) {
    const filled = fields[field].filter((index) => !isMissing(cells[index] ?? ''));
    if (new Set(filled.map((index) => cells[index])).size <= 1) continue;
    const rivals = filled.map((index) => quote(names[index]!));
    return new Problem('ambiguous_column', {
      en: `${rivals.join(' and ')} could each be the ${field}, and they differ. Choose one with ${map}, as in ${field}=NAME.`,
      zh: `${rivals.join(' 和 ')} 都可能是 ${field}，但它们的值不同。请在${ZH_NAMES.map}中指定一列，如 ${field}=列名。`,
    });
  }
  return undefined;
}
