// Accounts that click the same ads within minutes of each other, again and again. No two users are ever compared: a few
// users who share two bursts lead to the other times at which they clicked together, and those lead to the other members.
import { groupItems } from '@/lib/group-items';
import { type ClickSet, clicksOfUser } from '@/server/suspects/click-set';
import type { Signal, Suspicion } from '@/server/suspects/signals/signal';
import { quantile, Rhythm } from '@/server/suspects/statistics';
import { couldBeChance } from './chance';
import { findMembers } from './members';
import { narrowRounds } from './narrow';
import { findRounds, type Round } from './rounds';
import { findSeeds } from './seeds';

/** How long a round may last. Each is tried, since a short window hides less in a popular ad's traffic. */
const WINDOW_SECONDS = [600, 1800];
const MIN_MEMBERS = 8;
const MIN_OCCASIONS = 3;
const MAX_STEPS = 8;
/** Seeds come best first and cost more in a large log, so the search ends after a run of them that led nowhere. */
const maxFailures = (clicks: number): number => Math.max(100, 1e9 / clicks);

interface Ring {
  members: Set<number>;
  rounds: Round[];
}

export const ring: Signal = function* (set) {
  const rhythm = new Rhythm(set);
  const rings: Ring[] = [];
  const ringsOfUser = new Map<number, Ring[]>();
  for (const window of WINDOW_SECONDS) {
    let failures = 0;
    for (const seed of findSeeds(set, window)) {
      if (failures > maxFailures(set.size)) break;
      const known = seed.users.filter((user) =>
        ringsOfUser.get(user)?.some(({ rounds }) => rounds.some(({ ad }) => ad === seed.ad)),
      );
      if (known.length * 2 >= seed.users.length) continue;
      const found = grow(set, rhythm, seed.users, window);
      failures = found ? 0 : failures + 1;
      if (!found) continue;
      rings.push(found);
      for (const user of found.members) ringsOfUser.set(user, [...(ringsOfUser.get(user) ?? []), found]);
    }
  }
  for (const found of rings) yield describe(set, found);
};

/** Finds rounds from members and members from rounds, until neither changes. */
function grow(set: ClickSet, rhythm: Rhythm, seed: number[], window: number): Ring | undefined {
  let members = new Set(seed);
  let rounds: Round[] = [];
  for (let step = 0; step < MAX_STEPS && members.size >= 3; step++) {
    const before = [members.size, rounds.length].join();
    rounds = findRounds(set, rhythm, members, window);
    members = new Set(findMembers(set, rhythm, rounds, step < 2 ? 'likely' : 'certain').keys());
    if (step >= 2 && before === [members.size, rounds.length].join()) break;
  }
  if (members.size < MIN_MEMBERS) return undefined;
  rounds = narrowRounds(set, rhythm, members, rounds);
  if (new Set(rounds.map(({ occasion }) => occasion)).size < MIN_OCCASIONS) return undefined;
  const proved = findMembers(set, rhythm, rounds, 'proved');
  if (proved.size < MIN_MEMBERS || couldBeChance(set, [...proved.values()], rounds)) return undefined;
  return { members: new Set(proved.keys()), rounds };
}

function describe(set: ClickSet, { members, rounds }: Ring): Suspicion {
  const byAd = groupItems(rounds, ({ ad }) => ad);
  const isInRound = (index: number): boolean =>
    byAd.get(set.ad[index]!)?.some(({ from, to }) => set.second[index]! >= from && set.second[index]! <= to) ?? false;
  const clicks = [...members].map((user) => clicksOfUser(set, user));
  const hasOwnLife = (own: number[]): boolean =>
    own.some((index) => !byAd.has(set.ad[index]!)) || own.filter(isInRound).length < 0.8 * own.length;
  return {
    clicks: clicks.flat().filter(isInRound),
    facts: {
      signal: clicks.filter(hasOwnLife).length * 2 > members.size ? 'hijacked' : 'ring',
      users: members.size,
      ads: byAd.size,
      rounds: new Set(rounds.map(({ occasion }) => occasion)).size,
      minutes: Math.max(
        1,
        Math.ceil(
          quantile(
            rounds.map(({ from, to }) => to - from),
            0.5,
          ) / 60,
        ),
      ),
    },
  };
}
