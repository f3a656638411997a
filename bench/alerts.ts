// How well falls are caught, on simulated weeks: npx tsx bench/alerts.ts --help
import { Command } from 'commander';
import { Calendar } from '@/lib/calendar';
import { MINUTE_MS } from '@/lib/days';
import { DEFAULT_ALERT_RULES } from '@/lib/schemas/alert-rules';
import { type Counts, detect, type Deviation, type OpenChange } from '@/server/alerts/traffic/detect';
import { Random } from '@/server/simulator/random';
import { rhythmAt } from '@/server/simulator/rhythm';
import { median } from './lab/figures';

const [DAY, WEEK] = [1440, 10_080];
const HISTORY = 3 * WEEK + DAY;
const [PLANT_EVERY, PLANT_MINUTES, IN_TIME] = [90, 30, 10];
const SEGMENT_RATE = 50;
const [ADVERTISERS, CHANNELS, PROVINCES] = [100, 5, 30];

const options = new Command('npx tsx bench/alerts.ts')
  .description(
    'It runs the detector on counts by the minute, without a store. One week is quiet and one has planted halvings.',
  )
  .option('--ads <n>', 'ads, with from 5 to 200 clicks a minute', Number, 1000)
  .option('--daily-noise <share>', "how much an ad's days differ", Number, 0.15)
  .option('--hourly-noise <share>', 'how much it wanders within hours', Number, 0.08)
  .option('--seed <n>', '', Number, 1)
  .parse()
  .opts<{ ads: number; dailyNoise: number; hourlyNoise: number; seed: number }>();

const calendar = new Calendar('Asia/Shanghai');
const random = new Random(options.seed);
const normal = (): number => Math.sqrt(-2 * Math.log(1 - random.next())) * Math.cos(2 * Math.PI * random.next());
function poisson(mean: number): number {
  if (mean > 30) return Math.max(0, Math.round(mean + Math.sqrt(mean) * normal()));
  let count = 0;
  for (let left = random.next(), end = Math.exp(-mean); left > end; left *= random.next()) count++;
  return count;
}

const named = (kind: string, count: number): string[] =>
  Array.from({ length: count }, (_, index) => `${kind} ${index}`);
const [ads, advertisers] = [named('ad', options.ads), named('advertiser', ADVERTISERS)];
const spread = [named('channel', CHANNELS), named('province', PROVINCES)];
const segments = [...ads, ...advertisers, ...spread.flat(), 'total '];
const MINUTES = HISTORY + 2 * WEEK;
/** For each minute, each segment's clicks up to it. */
const sums: Uint32Array[] = [new Uint32Array(segments.length)];
const planted: { segment: string; start: number }[] = [];

const base = ads.map(() => 5 * 40 ** random.next());
const drift = base.map(() => 0);
/** Each ad's level at the start and at the end of the day. It moves evenly between them. */
let levels = [base.map(() => 0), base.map(() => 0)];
for (let minute = 0; minute < MINUTES; minute++) {
  if (minute % DAY === 0) levels = [levels[1]!, base.map(() => options.dailyNoise * normal())];
  const rhythm = rhythmAt(calendar, minute * MINUTE_MS) * (Math.floor(minute / DAY) % 7 < 2 ? 0.8 : 1);
  const rates = base.map((rate, ad) => {
    // It forgets with a time of about two hours.
    drift[ad] = drift[ad]! * 0.992 + options.hourlyNoise * 0.126 * normal();
    const level = levels[0]![ad]! + ((levels[1]![ad]! - levels[0]![ad]!) * (minute % DAY)) / DAY;
    return rate * rhythm * Math.exp(level + drift[ad]);
  });
  if (minute >= HISTORY + WEEK && minute % PLANT_EVERY === 0) {
    const near = rates.flatMap((rate, ad) => (Math.abs(rate / SEGMENT_RATE - 1) < 0.1 ? ad : []));
    if (near.length > 0) planted.push({ segment: ads[random.pick(near)]!, start: minute });
  }
  const halved = planted.find(({ start }) => minute >= start && minute < start + PLANT_MINUTES)?.segment;
  const next = sums.at(-1)!.slice();
  let total = 0;
  rates.forEach((rate, ad) => {
    const clicks = poisson(ads[ad] === halved ? rate / 2 : rate);
    next[ad]! += clicks;
    next[ads.length + (ad % ADVERTISERS)]! += clicks;
    total += clicks;
  });
  let at = ads.length + ADVERTISERS;
  for (const { length } of spread) for (let part = 0; part < length; part++) next[at++]! += poisson(total / length);
  next[at]! += total;
  sums.push(next);
}

const places = new Map(segments.map((segment, index) => [segment, index]));
async function count({ from, to }: { from: number; to: number }): Promise<Counts> {
  const counts = sums[to + 1]!.map((sum, index) => sum - sums[from]![index]!);
  return { keys: () => places.keys(), get: (segment) => counts[places.get(segment)!] };
}

const { percent, factor } = DEFAULT_ALERT_RULES.trafficChange;
const traffic = { offsets: [WEEK, 2 * WEEK, 3 * WEEK], count };
const alarms: Deviation[] = [];
let [open, endings]: [OpenChange[], number] = [[], 0];
for (let minute = HISTORY; minute < MINUTES; minute++) {
  const outcome = await detect(traffic, minute, { fall: percent / 100, rise: factor - 1 }, open);
  alarms.push(...outcome.begun);
  endings += outcome.ended.length;
  open = outcome.open;
}

const isOf = (alarm: (typeof alarms)[number], { segment, start }: (typeof planted)[number]): boolean =>
  alarm.segment === segment && alarm.minute >= start && alarm.minute < start + PLANT_MINUTES;
// A minute is checked when it has ended, and 20 to 30 seconds more have passed.
const delays = planted.map(
  (each) => (alarms.find((alarm) => isOf(alarm, each))?.minute ?? Infinity) - each.start + 1.5,
);
const falseAlarms = alarms.filter((alarm) => !planted.some((each) => isOf(alarm, each)));
console.table(
  falseAlarms.map(({ segment, isRise, clicks, usual }) => ({
    'false alarm': segment,
    isRise,
    clicks,
    usual: Math.round(usual),
  })),
);
console.table({
  'planted halvings': planted.length,
  [`caught within ${IN_TIME} minutes`]: delays.filter((delay) => delay <= IN_TIME).length,
  'caught at all': delays.filter(Number.isFinite).length,
  'median delay in minutes': median(delays),
  'false alarms in the two weeks': falseAlarms.length,
  'messages that one has ended': endings,
});
