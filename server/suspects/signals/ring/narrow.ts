// Members who are real people click on their own too, which stretches a round in time and adds ads to it. The clicks in
// question may be voided, so a round keeps only the ads and the minutes where the ring's clicks far outnumber those.
import { groupItems } from '@/lib/group-items';
import { type ClickSet, clicksOfUser } from '@/server/suspects/click-set';
import { type Rhythm, sum } from '@/server/suspects/statistics';
import type { Round } from './rounds';

/** How many times the members' own rate of clicks an ad must reach, over all its rounds and in each one. */
const MIN_LIFT = 6;

export function narrowRounds(set: ClickSet, rhythm: Rhythm, members: Set<number>, rounds: Round[]): Round[] {
  const byAd = groupItems(
    [...members].flatMap((member) => clicksOfUser(set, member)),
    (index) => set.ad[index]!,
  );
  const timesIn = ({ ad, from, to }: Round): number[] =>
    (byAd.get(ad) ?? []).map((index) => set.second[index]!).filter((time) => time >= from && time <= to);

  const kept: (Round & { times: number[]; usual: number })[] = [];
  for (const [ad, ofAd] of groupItems(rounds, (round) => round.ad)) {
    const own = (byAd.get(ad)?.length ?? 0) - sum(ofAd.map((round) => timesIn(round).length));
    const measured = ofAd.map((round) => ({
      ...round,
      times: timesIn(round),
      usual: own * rhythm.share(round.from, round.to),
    }));
    const clicks = sum(measured.map(({ times }) => times.length));
    if (clicks < MIN_LIFT * sum(measured.map(({ usual }) => usual)) || clicks < Math.min(own, members.size) / 2)
      continue;
    kept.push(...measured.filter(({ times, usual }) => times.length > MIN_LIFT * usual));
  }
  return [...groupItems(kept, ({ occasion }) => occasion).values()].flatMap((together) => {
    const times = together.flatMap((round) => round.times).sort((a, b) => a - b);
    const [from, to] = densestStretch(
      times,
      sum(together.map(({ usual }) => usual)) / (together[0]!.to - together[0]!.from + 60),
    );
    return together.map(({ ad, occasion }) => ({ ad, from, to, occasion }));
  });
}

/** The first and last of the times that are better explained by the round's rate than by `usualRate`, per second. */
function densestStretch(times: number[], usualRate: number): [number, number] {
  const middle = times.slice(times.length >> 2, times.length - (times.length >> 2));
  const rate = middle.length / (middle.at(-1)! - middle[0]! + 60);
  if (usualRate === 0 || rate <= usualRate) return [times[0]!, times.at(-1)!];
  const costPerSecond = (rate - usualRate) / Math.log(rate / usualRate);
  let best = { score: 0, from: times[0]!, to: times[0]! };
  let run = { ...best };
  for (const time of times) {
    const score = run.score - (time - run.to) * costPerSecond;
    run = score > 0 ? { score: score + 1, from: run.from, to: time } : { score: 1, from: time, to: time };
    if (run.score > best.score) best = run;
  }
  return [best.from, best.to];
}
