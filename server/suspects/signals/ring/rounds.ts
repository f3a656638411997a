// The times at which some users clicked one ad together.
import { groupItems } from '@/lib/group-items';
import { type ClickSet, clicksOfUser } from '@/server/suspects/click-set';
import { poissonSurprise, type Rhythm } from '@/server/suspects/statistics';

const MIN_SURPRISE = 7;
/** The share of the members who must take part on one ad. It is low, because a round may be spread over several ads. */
const MIN_SHARE = 0.08;
/** A user's clicks on an ad are one visit until this much time passes between two of them. */
const VISIT_GAP_SECONDS = 600;

export interface Round {
  ad: number;
  /** Seconds, inclusive. */
  from: number;
  to: number;
  /** Rounds on different ads at about one time share this number. */
  occasion: number;
}

/** `clicks` are by user and then by time. */
export function countVisits({ user, second }: ClickSet, clicks: number[]): number {
  return clicks.filter((index, at) => {
    const before = clicks[at - 1];
    return before === undefined || user[before] !== user[index] || second[index]! - second[before]! > VISIT_GAP_SECONDS;
  }).length;
}

export function findRounds(set: ClickSet, rhythm: Rhythm, members: Set<number>, window: number): Round[] {
  const fewest = Math.max(members.size < 6 ? 2 : 3, Math.ceil(MIN_SHARE * members.size));
  const all = [...members].flatMap((member) => clicksOfUser(set, member));
  const byAd = [...groupItems(all, (index) => set.ad[index]!).values()].filter(({ length }) => length >= fewest);
  const onOneAd = byAd.flatMap((clicks) => findBursts(set, rhythm, clicks, window, fewest));
  // The members may also spread over the ring's ads, with too few on each to be seen.
  const isShared = (clicks: number[]): boolean =>
    new Set(clicks.map((index) => set.user[index])).size * 2 >= members.size;
  const shared = byAd
    .filter(isShared)
    .flat()
    .sort((a, b) => a - b);
  const onSharedAds = findBursts(set, rhythm, shared, window, Math.max(3, Math.ceil(3 * MIN_SHARE * members.size)));
  return numberOccasions([...onOneAd, ...onSharedAds], window);
}

/** A round for each ad of each window in which at least `fewest` users made these clicks, and far more than is usual. */
function findBursts(set: ClickSet, rhythm: Rhythm, given: number[], window: number, fewest: number): Round[] {
  const { second, user } = set;
  const visits = countVisits(set, given);
  const clicks = given.toSorted((a, b) => second[a]! - second[b]!);
  const inWindow = new Map<number, number>();
  const bursts: [first: number, end: number][] = [];
  for (let first = 0, end = 0; first < clicks.length; first++) {
    const from = second[clicks[first]!]!;
    for (; end < clicks.length && second[clicks[end]!]! <= from + window; end++)
      change(inWindow, user[clicks[end]!]!, 1);
    const together = inWindow.size;
    if (together >= fewest && poissonSurprise(together, visits * rhythm.share(from, from + window)) >= MIN_SURPRISE) {
      const last = bursts.at(-1);
      if (last && first < last[1]) last[1] = end;
      else bursts.push([first, end]);
    }
    change(inWindow, user[clicks[first]!]!, -1);
  }
  return bursts.flatMap(([first, end]) => {
    const [from, to] = [second[clicks[first]!]!, second[clicks[end - 1]!]!];
    // Anything longer is steady traffic.
    const ads = to - from > 3 * window ? [] : clicks.slice(first, end).map((index) => set.ad[index]!);
    return [...new Set(ads)].map((ad) => ({ ad, from, to, occasion: 0 }));
  });
}

function change(counts: Map<number, number>, user: number, by: number): void {
  const count = (counts.get(user) ?? 0) + by;
  if (count > 0) counts.set(user, count);
  else counts.delete(user);
}

/** The rounds of one occasion all get its whole time, since a few members show only a part of it on each ad. */
function numberOccasions(rounds: Round[], window: number): Round[] {
  const occasions: Round[][] = [];
  let end = -Infinity;
  for (const round of rounds.sort((a, b) => a.from - b.from)) {
    if (round.from > end + Math.min(window, round.to - round.from)) occasions.push([]);
    occasions.at(-1)!.push(round);
    end = Math.max(end, round.to);
  }
  return occasions.flatMap((together, occasion) => {
    const [from, to] = [together[0]!.from, Math.max(...together.map((round) => round.to))];
    return [...new Set(together.map(({ ad }) => ad))].map((ad) => ({ ad, from, to, occasion }));
  });
}
