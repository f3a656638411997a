import { type Course, type DrainOptions, drainProduct } from '@/bench/lab/drain-product';
import { type Drain, medianDrain, progress, ratio } from '@/bench/lab/figures';
import { createLoad } from '@/bench/lab/load';
import { recount } from '@/bench/lab/recount';
import type { Rules } from '@/lib/rules';
import type { Bench, Part } from './part';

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
export const rules: Part = async (bench) => {
  const { lab, clicks } = bench;
  const load = createLoad('wide', Math.ceil(clicks / 3));
  const topic = await lab.fill(load, (line, user) => {
    const [time, province, city, userId, adId] = line.split('\t');
    return [time, `10.${user >> 18}.${(user >> 10) & 255}.${(user >> 2) & 255}`, userId, adId, province, city].join(
      '\t',
    );
  });
  const ways = Object.fromEntries(Object.entries(OPTIONAL_RULES).map(([name, rules]) => [name, { rules }]));
  return inTurns(bench, { load, topic, wanted: recount(load) }, ways);
};

const FLEETS: Record<string, DrainOptions> = {
  one: {},
  two: { instances: 2 },
  twoWithAWriterEach: { instances: 2, settings: { KAFKA_WRITERS: '1' } },
};

export const instances: Part = async (bench) => inTurns(bench, await bench.course('wide'), FLEETS);

/** The median drain of each way, with its rate as a share of the first way's. The CPU seconds are one instance's. */
async function inTurns({ lab, runs }: Bench, course: Course, ways: Record<string, DrainOptions>): Promise<object> {
  const drains = new Map(Object.keys(ways).map((name) => [name, [] as Drain[]]));
  for (let run = 1; run <= runs; run++) {
    for (const [name, some] of drains) {
      some.push(await drainProduct(lab, course, ways[name]));
      progress(`${name}, run ${run}`, { ...some.at(-1), samples: undefined });
    }
  }
  const medians = [...drains].map(([name, some]) => [name, medianDrain(some)] as const);
  const first = medians[0]![1].clicksPerSecond;
  return Object.fromEntries(
    medians.map(([name, drain]) => [name, { ...drain, share: ratio(drain.clicksPerSecond, first) }]),
  );
}
