// Many accounts with few clicks each, from a few addresses of one network, on far fewer ads than other people click.
// An office or a carrier also has many accounts on an address, but they click what everybody clicks.
import { groupItems } from '@/lib/group-items';
import { indexesWhere } from '@/server/columns/grouping';
import { type ClickSet, clicksOnAd, countOfUser, NO_IP, sortBy } from '@/server/suspects/click-set';
import { networkOf, PREFIXES } from '@/server/suspects/networks';
import { quantile, Rhythm, shareSurprise, sum } from '@/server/suspects/statistics';
import type { Signal, Suspicion } from './signal';

const MAX_CLICKS_AN_ACCOUNT = 10;
const MIN_ACCOUNTS = 15;
const MIN_ACCOUNTS_AN_ADDRESS = 4;
const MAX_ADS = 10;
/** The farm's ads take at least `own` of its clicks, and at most `elsewhere` of other people's. */
const SHARES = { own: 0.9, elsewhere: 0.75 };
const MIN_SURPRISE = 12;

export const farm: Signal = function* (set) {
  if (set.ips.length === 0) return;
  const isLight = (index: number): boolean => countOfUser(set, set.user[index]!) <= MAX_CLICKS_AN_ACCOUNT;
  const light = indexesWhere(set.size, (index) => set.ip[index] !== NO_IP && isLight(index));
  const { order, starts } = sortBy(light, (index) => set.ip[index]!);
  const clicksFrom = (ip: number): Int32Array => order.subarray(starts[ip], starts[ip + 1]);
  const isShared = (ip: number): boolean =>
    starts[ip + 1]! - starts[ip]! >= MIN_ACCOUNTS_AN_ADDRESS &&
    countUsers(set, clicksFrom(ip)) >= MIN_ACCOUNTS_AN_ADDRESS;
  const shared = new Set(indexesWhere(starts.length - 1, isShared));
  const rhythm = new Rhythm(set);

  for (const prefix of PREFIXES) {
    for (const [network, addresses] of groupItems(shared, (ip) => networkOf(set.ips.at(ip), prefix))) {
      // One address with one interest may be an office that was sent a link.
      if (addresses.length < 2) continue;
      const found = judge(
        set,
        rhythm,
        network,
        addresses.flatMap((ip) => [...clicksFrom(ip)]),
      );
      if (!found) continue;
      for (const ip of addresses) shared.delete(ip);
      yield found;
    }
  }
};

function countUsers({ user }: ClickSet, clicks: Iterable<number>): number {
  return new Set(Array.from(clicks, (index) => user[index])).size;
}

function judge(set: ClickSet, rhythm: Rhythm, network: string, all: number[]): Suspicion | undefined {
  const byAd = [...groupItems(all, (index) => set.ad[index]!)].sort(([, a], [, b]) => b.length - a.length);
  const leading = byAd.slice(0, MAX_ADS).filter(([, { length }]) => length >= 0.02 * all.length);
  const clicks = leading.flatMap(([, ofAd]) => ofAd);
  const share = clicks.length / all.length;
  if (share < SHARES.own) return undefined;
  const users = countUsers(set, clicks);
  const addresses = new Set(clicks.map((index) => set.ip[index])).size;
  // When a crowd fills a whole network, a few of its addresses get four accounts by chance, but not many more.
  if (users < Math.max(MIN_ACCOUNTS, 1.5 * MIN_ACCOUNTS_AN_ADDRESS * addresses)) return undefined;

  // After a launch everybody clicks the same ad, so the same hours are compared too.
  const seconds = all.map((index) => set.second[index]!);
  const usualShare = Math.max(
    ...[
      [0, Infinity],
      [quantile(seconds, 0.05), quantile(seconds, 0.95)],
    ].map(([first, last]) => {
      const [from, to] = [Math.floor(first! / 60) * 60, Math.floor(last! / 60) * 60 + 59];
      const own = (some: number[]): number =>
        some.filter((index) => set.second[index]! >= from && set.second[index]! <= to).length;
      const onAds = sum(leading.map(([ad]) => clicksOnAd(set, ad, from, to).length)) - own(clicks);
      return (onAds + 1) / (rhythm.count(from, to) - own(all) + 2);
    }),
  );
  if (usualShare > SHARES.elsewhere || shareSurprise(users, share, usualShare) < MIN_SURPRISE) return undefined;
  return { clicks, facts: { signal: 'farm', users, ads: leading.length, addresses, network, share, usualShare } };
}
