// A network, slot or channel whose clicks convert far less than those of the same ads on the same days do elsewhere.
// It finds bots whose clicks look like anybody's. It also finds honest traffic that is poor, and cannot tell the two apart.
import { groupItems } from '@/lib/group-items';
import type { CaseFacts } from '@/lib/signals';
import { indexesWhere } from '@/server/columns/grouping';
import { TextSet } from '@/server/columns/text-set';
import { type ClickSet, type Conversions, NO_IP, sortBy, timeOf } from '@/server/suspects/click-set';
import { networkOf, PREFIXES } from '@/server/suspects/networks';
import { shortfallSurprise } from '@/server/suspects/statistics';
import type { Signal, Suspicion } from './signal';

/** "Far less" is at most this share of what is usual. */
const MAX_SHARE_OF_USUAL = 0.25;
/** Many people never buy, however much they click. So no user is expected to with more than this chance. */
const MAX_CHANCE_OF_USER = 0.3;
/** For a scan with one group. It rises with the number of groups that could have been flagged. */
const MIN_SURPRISE = 5;
/** Of a larger group, the case holds the latest. */
const MAX_CASE_CLICKS = 100_000;
const NO_GROUP = 0;

type Facts = Extract<CaseFacts, { signal: 'few_conversions' }>;

/** One way to divide the clicks. Groups are numbered from 1. */
interface Division {
  by: Facts['by'];
  groupOf(index: number): number;
  nameOf(group: number): string;
}

export const fewConversions: Signal = function* (set) {
  const { conversions } = set;
  if (!conversions) return;
  const comparison = new Comparison(set, conversions);
  for (const { by, groupOf, nameOf } of divisions(set, conversions)) {
    const { order, starts } = sortBy(comparison.clicks, groupOf);
    const groups: (Shortfall & { group: number; clicks: Int32Array })[] = [];
    for (let group = NO_GROUP + 1; group < starts.length - 1; group++) {
      if ((starts[group + 1]! - starts[group]!) * MAX_CHANCE_OF_USER < MIN_SURPRISE) continue;
      const clicks = order.subarray(starts[group], starts[group + 1]);
      const shortfall = comparison.measure(clicks);
      if (shortfall.expectedBuyers >= MIN_SURPRISE) groups.push({ ...shortfall, group, clicks });
    }
    const found = groups.filter(({ surprise }) => surprise >= MIN_SURPRISE + Math.log(groups.length));
    for (const { group, clicks, users, converted, expected } of found) {
      const facts: Facts = {
        ...{ signal: 'few_conversions', by, name: nameOf(group), users, clicks: clicks.length, converted },
        usualRate: expected / clicks.length,
      };
      yield suspicionOf(set, conversions, facts, clicks);
    }
    comparison.leaveOut(found.map(({ clicks }) => clicks));
  }
};

/** The narrowest first, so that a channel is not blamed for one address in it. */
function* divisions(set: ClickSet, { labels }: Conversions): Generator<Division> {
  const ipOf = (index: number): number => set.ip[index] ?? NO_IP;
  if (set.ips.length > 0) {
    // A case's facts hold no whole address.
    const nameOf = (group: number): string => networkOf(set.ips.at(group - 1), PREFIXES[0]);
    yield { by: 'address', groupOf: (index) => ipOf(index) + 1, nameOf };
    for (const prefix of PREFIXES) {
      const networks = new TextSet();
      const groups = Int32Array.from(
        { length: set.ips.length },
        (_, ip) => networks.numberOf(networkOf(set.ips.at(ip), prefix)) + 1,
      );
      const groupOf = (index: number): number => (ipOf(index) === NO_IP ? NO_GROUP : groups[ipOf(index)]!);
      yield { by: 'network', groupOf, nameOf: (group) => networks.at(group - 1) };
    }
  }
  for (const by of ['slot', 'channel'] as const) {
    const { keys, names } = labels[by];
    if (keys.length > 0) yield { by, groupOf: (index) => keys[index]!, nameOf: (key) => names.get(key)! };
  }
}

/** A user who has converted anywhere is a customer, and is left out of the case. */
function suspicionOf(set: ClickSet, { isConverted }: Conversions, facts: Facts, all: Int32Array): Suspicion {
  const { user, userStarts, second } = set;
  const clicks = [...groupItems(all, (index) => user[index]!)]
    .filter(([each]) => !isConverted.subarray(userStarts[each], userStarts[each + 1]).includes(1))
    .flatMap(([, own]) => own);
  return { facts, clicks: clicks.sort((a, b) => second[b]! - second[a]!).slice(0, MAX_CASE_CLICKS) };
}

interface Shortfall {
  users: number;
  /** The clicks that led to a conversion, and how many would have at the rates of elsewhere. */
  converted: number;
  expected: number;
  expectedBuyers: number;
  /** 0 unless the group converts far less. */
  surprise: number;
}

/** Compares a group with the other clicks in the same cells. A cell is one ad on one day. */
class Comparison {
  /** Those that have had time to convert and are in no case yet, by user. */
  clicks: Int32Array;
  private readonly cell: Int32Array;
  /** By cell: the clicks and the converted clicks of everybody, and of the group that is being measured. */
  private readonly all: Record<'clicks' | 'converted', Int32Array>;
  private readonly own: Record<'clicks' | 'converted', Int32Array>;

  constructor(
    private readonly set: ClickSet,
    private readonly conversions: Conversions,
  ) {
    const { byAd, ad, calendar } = set;
    this.cell = new Int32Array(set.size);
    let [cells, lastAd, dayEnd] = [0, -1, 0];
    for (const index of byAd) {
      const time = timeOf(set, index);
      if (ad[index] !== lastAd || time >= dayEnd)
        [cells, lastAd, dayEnd] = [cells + 1, ad[index]!, calendar.startOf(calendar.dayOf(time) + 1)];
      this.cell[index] = cells - 1;
    }
    this.all = { clicks: new Int32Array(cells), converted: new Int32Array(cells) };
    this.own = { clicks: new Int32Array(cells), converted: new Int32Array(cells) };
    this.clicks = indexesWhere(set.size, (index) => timeOf(set, index) <= conversions.ripeUntil);
    this.add(this.all, this.clicks, 1);
  }

  leaveOut(groups: Int32Array[]): void {
    if (groups.length === 0) return;
    const isOut = new Uint8Array(this.set.size);
    for (const clicks of groups) {
      this.add(this.all, clicks, -1);
      for (const index of clicks) isOut[index] = 1;
    }
    this.clicks = this.clicks.filter((index) => !isOut[index]);
  }

  /** The clicks come by user. */
  measure(clicks: Int32Array): Shortfall {
    const { all, own, cell } = this;
    const { user } = this.set;
    this.add(own, clicks, 1);
    const total = { users: 0, converted: 0, expected: 0, expectedBuyers: 0, surprise: 0 };
    let buyers = 0;
    for (let at = 0; at < clicks.length;) {
      let [expected, converted] = [0, 0];
      for (const each = user[clicks[at]!]; at < clicks.length && user[clicks[at]!] === each; at++) {
        const key = cell[clicks[at]!]!;
        const elsewhere = all.clicks[key]! - own.clicks[key]!;
        if (elsewhere > 0) expected += (all.converted[key]! - own.converted[key]!) / elsewhere;
        converted += this.conversions.isConverted[clicks[at]!]!;
      }
      total.users++;
      total.converted += converted;
      total.expected += expected;
      total.expectedBuyers += Math.min(1 - Math.exp(-expected), MAX_CHANCE_OF_USER);
      if (converted > 0) buyers++;
    }
    const share = Math.max(buyers / total.expectedBuyers, total.converted / total.expected);
    if (share <= MAX_SHARE_OF_USUAL)
      total.surprise = Math.min(
        shortfallSurprise(buyers, total.expectedBuyers),
        this.surpriseOfSplit(clicks, total.converted, share),
      );
    this.add(own, clicks, -1);
    return total;
  }

  /**
   * The rates of elsewhere may rest on few conversions. So this is the surprise that the group got no more than it did,
   * if each cell's conversions fell on its clicks at random. It is Chernoff's limit, which holds for any `share` below 1.
   */
  private surpriseOfSplit(clicks: Int32Array, converted: number, share: number): number {
    const { all, own, cell } = this;
    let surprise = converted > 0 ? converted * Math.log(share) : 0;
    for (const key of new Set(clicks.map((index) => cell[index]!))) {
      if (all.converted[key]! > 0)
        surprise -= all.converted[key]! * Math.log(1 - (own.clicks[key]! / all.clicks[key]!) * (1 - share));
    }
    return surprise;
  }

  private add(counts: Comparison['all'], clicks: Int32Array, sign: 1 | -1): void {
    for (const index of clicks) {
      counts.clicks[this.cell[index]!]! += sign;
      counts.converted[this.cell[index]!]! += sign * this.conversions.isConverted[index]!;
    }
  }
}
