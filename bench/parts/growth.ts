import { drainProduct, type Sample } from '@/bench/lab/drain-product';
import { ratio } from '@/bench/lab/figures';
import { createLoad } from '@/bench/lab/load';
import { recount } from '@/bench/lab/recount';
import type { Part } from './part';

const TENTHS = 10;

/** Ten times the wide load in one day: the rate and the memory of each tenth. */
export const growth: Part = async ({ lab, clicks }) => {
  const load = createLoad('wide', clicks * TENTHS);
  const { samples, peakMegabytes } = await drainProduct(lab, {
    load,
    topic: await lab.fill(load),
    wanted: recount(load),
  });
  const start: Sample = { seconds: 0, clicks: 0, megabytes: 0 };
  const tenths = Array.from({ length: TENTHS }, (_, tenth) => {
    const from = tenth === 0 ? start : (samples.findLast((sample) => sample.clicks <= tenth * clicks) ?? start);
    const to = samples.find((sample) => sample.clicks >= (tenth + 1) * clicks)!;
    const within = samples.filter(({ seconds }) => seconds >= from.seconds && seconds <= to.seconds);
    return {
      clicksPerSecond: Math.round((to.clicks - from.clicks) / (to.seconds - from.seconds)),
      megabytes: Math.max(...within.map((sample) => sample.megabytes)),
    };
  });
  return { tenths, peakMegabytes, lastToFirst: ratio(tenths.at(-1)!.clicksPerSecond, tenths[0]!.clicksPerSecond) };
};
