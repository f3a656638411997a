// The clicks that a scan looks at, as columns. Thirty million of them take about a gigabyte.
import type { Calendar } from '@/lib/calendar';
import { byName } from '@/lib/fields';
import { groupItems } from '@/lib/group-items';
import { allIndexes, pick } from '@/server/columns/grouping';
import { TextSet } from '@/server/columns/text-set';
import type { ConvertedClick } from '@/server/store/suspects/case-conversions';

export interface ScannedClick {
  /** Its number in the log. */
  entry: number;
  time: number;
  user: string;
  /** The key of the table `ads`. */
  ad: number;
  ip: string | null;
  /** The keys of their tables, or 0. */
  channel?: number;
  slot?: number;
}

export const SCANNED_LABELS = ['channel', 'slot'] as const;
type ScannedLabel = (typeof SCANNED_LABELS)[number];

/** What is kept of the clicks only when some of them have converted. */
export interface Conversions {
  /** 1 for a click that led to a conversion. */
  isConverted: Uint8Array;
  /** Epoch milliseconds. Most of the orders that a later click will lead to have yet to come. */
  ripeUntil: number;
  /** `keys` is empty when no click has the label. */
  labels: Record<ScannedLabel, { keys: Int32Array; names: Map<number, string> }>;
}

export const NO_IP = -1;

/** The clicks are sorted by user and then by time, and a click is known by its index in that order. */
export interface ClickSet {
  size: number;
  entry: Float64Array;
  /** Whole seconds after `origin`. */
  second: Int32Array;
  /** Numbers in `users`. User `n` has the clicks from `userStarts[n]` up to `userStarts[n + 1]`. */
  user: Int32Array;
  userStarts: Int32Array;
  ad: Int32Array;
  /** The clicks' indexes by ad and then by time. `adStarts` divides them as `userStarts` does. */
  byAd: Int32Array;
  adStarts: Int32Array;
  /** Numbers in `ips`, or NO_IP. Empty when no click has one. */
  ip: Int32Array;
  users: TextSet;
  ips: TextSet;
  /** Epoch milliseconds, at a whole minute. */
  origin: number;
  calendar: Calendar;
  conversions: Conversions | undefined;
}

export class ClickSetBuilder {
  size = 0;
  /** The caller names the keys that `keysOf` gives. */
  readonly labelNames = byName(SCANNED_LABELS, () => new Map<number, string>());
  private entry: Float64Array;
  private readonly columns: Record<'second' | 'user' | 'ad' | 'ip' | ScannedLabel, Int32Array>;
  private readonly users = new TextSet();
  private readonly ips = new TextSet();

  /** No click may be before `origin`. Memory that is never written costs nothing, so `capacity` may be generous. */
  constructor(
    private readonly calendar: Calendar,
    private readonly origin: number,
    capacity: number,
    private readonly converted: ConvertedClick[] = [],
  ) {
    const column = (): Int32Array => new Int32Array(capacity);
    this.entry = new Float64Array(capacity);
    this.columns = { second: column(), user: column(), ad: column(), ip: column(), channel: column(), slot: column() };
  }

  add({ entry, time, user, ad, ip, channel, slot }: ScannedClick): void {
    const { columns, size } = this;
    if (size === this.entry.length) throw new RangeError('There are more clicks than were expected');
    this.entry[size] = entry;
    columns.second[size] = Math.floor((time - this.origin) / 1000);
    columns.user[size] = this.users.numberOf(user);
    columns.ad[size] = ad;
    if (ip !== null) columns.ip[size] = this.ips.numberOf(ip) + 1;
    if (channel && this.converted.length > 0) columns.channel[size] = channel;
    if (slot && this.converted.length > 0) columns.slot[size] = slot;
    this.size++;
  }

  keysOf(field: ScannedLabel): number[] {
    if (this.converted.length === 0) return [];
    return [...new Set(this.columns[field].subarray(0, this.size))].filter(Boolean);
  }

  /** It reorders the columns in place, so call it once. */
  finish(): ClickSet {
    const { size, users, ips, origin, calendar, columns } = this;
    const [second, user, ad] = [columns.second, columns.user, columns.ad].map((column) => column.subarray(0, size)) as [
      Int32Array,
      Int32Array,
      Int32Array,
    ];
    const ip = columns.ip.subarray(0, ips.length > 0 ? size : 0);
    const entry = this.entry.subarray(0, size);

    const byTime = (): Int32Array => {
      const { order } = sortBy(allIndexes(size), (index) => second[index]! & 0xffff);
      return sortBy(order, (index) => second[index]! >>> 16).order;
    };
    const { order, starts: userStarts } = sortBy(byTime(), (index) => user[index]!);
    for (const column of [second, user, ad, ip]) if (column.length > 0) column.set(pick(column, order));
    const unsorted = entry.slice();
    for (let index = 0; index < size; index++) entry[index] = unsorted[order[index]!]!;
    for (let index = 0; index < ip.length; index++) ip[index]!--;
    const { order: byAd, starts: adStarts } = sortBy(byTime(), (index) => ad[index]!);
    const conversions = this.converted.length > 0 ? this.conversionsOf(entry, order) : undefined;
    return { size, entry, second, user, userStarts, ad, byAd, adStarts, ip, users, ips, origin, calendar, conversions };
  }

  private conversionsOf(entry: Float64Array, order: Int32Array): Conversions {
    const { converted, columns, labelNames } = this;
    const entries = new Set(converted.map((click) => click.entry));
    const isConverted = new Uint8Array(entry.length).map((_, index) => Number(entries.has(entry[index]!)));
    const delays = Float64Array.from(converted, ({ clickedAt, convertedAt }) => convertedAt - clickedAt).sort();
    const latest = converted.reduce((time, { convertedAt }) => Math.max(time, convertedAt), 0);
    const labels = byName(SCANNED_LABELS, (field) => ({
      keys: labelNames[field].size > 0 ? order.map((index) => columns[field][index]!) : new Int32Array(),
      names: labelNames[field],
    }));
    return { isConverted, ripeUntil: latest - delays[delays.length >> 1]!, labels };
  }
}

/** A stable counting sort by a small key from 0 up. Key `n` runs from `starts[n]` up to `starts[n + 1]`. */
export function sortBy(indexes: Int32Array, keyOf: (index: number) => number): Record<'order' | 'starts', Int32Array> {
  let largest = -1;
  for (let at = 0; at < indexes.length; at++) largest = Math.max(largest, keyOf(indexes[at]!));
  const starts = new Int32Array(largest + 2);
  for (let at = 0; at < indexes.length; at++) starts[keyOf(indexes[at]!) + 1]!++;
  for (let key = 1; key < starts.length; key++) starts[key]! += starts[key - 1]!;
  const next = starts.slice();
  const order = new Int32Array(indexes.length);
  for (let at = 0; at < indexes.length; at++) order[next[keyOf(indexes[at]!)]!++] = indexes[at]!;
  return { order, starts };
}

export function timeOf({ origin, second }: ClickSet, index: number): number {
  return origin + second[index]! * 1000;
}

export function countOfUser({ userStarts }: ClickSet, user: number): number {
  return userStarts[user + 1]! - userStarts[user]!;
}

export function clicksOfUser({ userStarts }: ClickSet, user: number): number[] {
  const clicks: number[] = [];
  for (let index = userStarts[user]!; index < userStarts[user + 1]!; index++) clicks.push(index);
  return clicks;
}

/** The clicks on an ad from one second to another, inclusive, in time order. */
export function clicksOnAd(set: ClickSet, ad: number, from: number = 0, to: number = Infinity): Int32Array {
  const { byAd, adStarts, second } = set;
  function firstAfter(time: number): number {
    let [low, high] = [adStarts[ad]!, adStarts[ad + 1]!];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (second[byAd[middle]!]! <= time) low = middle + 1;
      else high = middle;
    }
    return low;
  }
  return byAd.subarray(firstAfter(from - 1), firstAfter(to));
}

/** Gives each user's clicks on each ad, where there are at least `fewest`, in time order. */
export function* userAdSeries(set: ClickSet, fewest: number): Generator<number[]> {
  const { ad, userStarts } = set;
  const counts = new Int32Array(set.adStarts.length);
  for (let user = 0; user < set.users.length; user++) {
    const [start, end] = [userStarts[user]!, userStarts[user + 1]!];
    if (end - start < fewest) continue;
    let most = 0;
    for (let index = start; index < end; index++) most = Math.max(most, ++counts[ad[index]!]!);
    const often = most >= fewest ? clicksOfUser(set, user).filter((index) => counts[ad[index]!]! >= fewest) : [];
    for (let index = start; index < end; index++) counts[ad[index]!] = 0;
    if (often.length > 0) yield* groupItems(often, (index) => ad[index]!).values();
  }
}
