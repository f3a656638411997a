import { drainProduct } from '@/bench/lab/drain-product';
import { type Drain, median, medianDrain, progress, ratio } from '@/bench/lab/figures';
import { createLoad } from '@/bench/lab/load';
import { recount } from '@/bench/lab/recount';
import type { Rules } from '@/lib/rules';
import type { Part } from './part';

const ranges = (first: number): string[] =>
  Array.from({ length: 1000 }, (_, index) => `${first}.${index >> 8}.${index & 255}.0/24`);

/** Each is set so that it does all its work and filters nothing, which lets the recount check the run. */
const OPTIONAL_RULES: Record<string, Partial<Rules>> = {
  none: {},
  repeat: { repeatSeconds: 0 },
  crowdedIp: { usersPerIp: 1000 },
  ipLists: { refusedIps: ranges(100), exemptIps: ranges(101) },
  hourlyCap: { hourlyCap: 1000 },
  expiry: { blockSeconds: 30 * 86_400 },
};

/** What each optional rule costs, on a third of the wide load with four users to an IP. */
export const rules: Part = async ({ lab, clicks, runs }) => {
  const load = createLoad('wide', Math.ceil(clicks / 3));
  const topic = await lab.fill(load, (line, user) => {
    const [time, province, city, userId, adId] = line.split('\t');
    return [time, `10.${user >> 18}.${(user >> 10) & 255}.${(user >> 2) & 255}`, userId, adId, province, city].join(
      '\t',
    );
  });
  const course = { load, topic, wanted: recount(load) };
  const drains = new Map(Object.keys(OPTIONAL_RULES).map((name) => [name, [] as Drain[]]));
  for (let run = 1; run <= runs; run++) {
    for (const [name, some] of drains) {
      some.push(await drainProduct(lab, course, { rules: OPTIONAL_RULES[name] }));
      progress(`rule ${name}, run ${run}`, { ...some.at(-1), samples: undefined });
    }
  }
  const baseline = medianDrain(drains.get('none')!).clicksPerSecond;
  return Object.fromEntries(
    [...drains].map(([name, some]) => {
      const drain = medianDrain(some);
      return [name, { ...drain, share: ratio(drain.clicksPerSecond, baseline) }];
    }),
  );
};

/** One instance and two take turns. */
export const instances: Part = async (bench) => {
  const rates: [number[], number[]] = [[], []];
  for (let run = 1; run <= bench.runs; run++) {
    for (const [index, some] of rates.entries()) {
      const drain = await drainProduct(bench.lab, await bench.course('wide'), { instances: index + 1 });
      progress(`${index + 1} instances, run ${run}`, { ...drain, samples: undefined });
      some.push(Math.round(drain.clicksPerSecond));
    }
  }
  const [one, two] = [median(rates[0]), median(rates[1])];
  return { one, two, twoToOne: ratio(two, one) };
};
