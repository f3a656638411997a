// The users who are in more of a ring's rounds than their own interest in its ads explains.
import { groupItems } from '@/lib/group-items';
import { type ClickSet, clicksOfUser, clicksOnAd } from '@/server/suspects/click-set';
import { poissonSurprise, type Rhythm, sum } from '@/server/suspects/statistics';
import { countVisits, type Round } from './rounds';

/** What a member needs while a ring is growing, to prove that it is one, and once it is proved. */
const LEVELS = {
  likely: { occasions: 2, surprise: 0 },
  certain: { occasions: 3, surprise: 3.5 },
  proved: { occasions: 2, surprise: 3 },
};
/** Nobody is a member who has missed more than four in five occasions. */
const MIN_SHARE = 0.2;
/** The ad's own pattern over time is trusted once other people have clicked it this often. */
const PRIOR_CLICKS = 20;

/** Each member, with how surprising it is that they were in so many rounds. */
export function findMembers(
  set: ClickSet,
  rhythm: Rhythm,
  rounds: Round[],
  level: keyof typeof LEVELS,
): Map<number, number> {
  const inRounds = rounds.map(({ ad, from, to }) => clicksOnAd(set, ad, from, to));
  const attended = new Map<number, Set<Round>>();
  for (const [at, clicks] of inRounds.entries()) {
    for (const index of clicks) {
      const user = set.user[index]!;
      if (!attended.get(user)?.add(rounds[at]!)) attended.set(user, new Set([rounds[at]!]));
    }
  }
  const occasionsOf = (some: Iterable<Round>): number => new Set(Array.from(some, ({ occasion }) => occasion)).size;
  const repeaters = new Map(
    [...attended]
      .filter(([, own]) => own.size > 1 && occasionsOf(own) > 1)
      .map(([user]) => [user, groupItems(clicksOfUser(set, user), (index) => set.ad[index]!)]),
  );

  // The share of an ad's clicks that falls in a round, among people who came once. It is high after an announcement.
  const ofOthers = new Map<number, number>();
  for (const ad of new Set(rounds.map((round) => round.ad))) {
    ofOthers.set(
      ad,
      clicksOnAd(set, ad).length - sum([...repeaters.values()].map((byAd) => byAd.get(ad)?.length ?? 0)),
    );
  }
  const shares = rounds.map(({ ad, from, to }, at) => {
    const usual = rhythm.share(from, to);
    const others = inRounds[at]!.filter((index) => !repeaters.has(set.user[index]!)).length;
    return Math.max(usual, (others + PRIOR_CLICKS * usual) / (ofOthers.get(ad)! + PRIOR_CLICKS));
  });

  const needed = LEVELS[level].surprise + Math.log(attended.size + 1);
  const fewest = MIN_SHARE * occasionsOf(rounds);
  const members = new Map<number, number>();
  for (const [user, byAd] of repeaters) {
    const own = attended.get(user)!;
    const occasions = occasionsOf(own);
    if (occasions < fewest) continue;
    const visits = new Map([...ofOthers.keys()].map((ad) => [ad, countVisits(set, byAd.get(ad) ?? [])]));
    const expected = sum(rounds.map(({ ad }, at) => 1 - Math.exp(-visits.get(ad)! * shares[at]!)));
    // People often click several ads at one sitting, so each further ad of an occasion is only half the evidence.
    const evidence = (occasions + own.size) / 2;
    const surprise = poissonSurprise(evidence, expected);
    if (evidence >= LEVELS[level].occasions && surprise >= needed) members.set(user, surprise);
  }
  return members;
}
