// What happens in an hour of the demo. An hour is made from its number alone, so any part of it can be made again.
import type { Calendar } from '@/lib/calendar';
import type { Click } from '@/lib/click';
import { HOUR_MS, MINUTE_MS } from '@/lib/days';
import { layoutOf, spoil } from '@/server/simulator/layouts';
import { Random } from '@/server/simulator/random';
import { rhythmAt } from '@/server/simulator/rhythm';
import { Traffic } from '@/server/simulator/traffic';
import { popularity, withLabels } from './audience';
import { DEMO_ADS } from './catalogue';
import { type Order, ordersOf } from './orders';

const AUDIENCE = { users: 20_000, ads: DEMO_ADS.length };
const CLICKS_A_MINUTE = 70;
const BAD_LINES_AN_HOUR = 2;
/** Fraudsters that are blocked from the start and never give up. */
const BOTS = 3;
const BOT_CLICKS_AN_HOUR = 50;
/** Each quarter of an hour may have a spike and a new fraudster, and each lasts this long. */
const QUARTER_MS = HOUR_MS / 4;
const EPISODE_MS = 4 * MINUTE_MS;
/** Fraudsters' numbers come round again after this many quarters, which is over five years. */
const FRAUDSTER_CYCLE = 200_000;
/** Two kinds of fraud that stay under the cap, for a scan to find. Their numbers follow the fraudsters'. */
const TIMER = { fraudster: BOTS + FRAUDSTER_CYCLE, gapMs: 20 * MINUTE_MS, jitterMs: 8000 };
const RING = { first: TIMER.fraudster + 1, members: 30, ads: ['7', '12', '23'], everyHours: 5, roundMs: 3 * MINUTE_MS };

export interface Hour {
  /** In order of time. */
  clicks: Click[];
  badLines: { time: number; text: string }[];
  /** Those that the clicks lead to, some of them in later hours. */
  orders: Order[];
}

export function botUsers(): string[] {
  const traffic = new Traffic(AUDIENCE, new Random(0));
  return Array.from({ length: BOTS }, (_, bot) => traffic.fraudulentClick(0, bot).user);
}

/** `hour` counts hours since the epoch. */
export function scriptHour(calendar: Calendar, hour: number): Hour {
  const start = hour * HOUR_MS;
  const random = new Random(0, hour);
  const traffic = new Traffic(AUDIENCE, random);
  let clicks: Click[] = [];
  const add = (count: number, from: number, length: number, clickAt: (time: number) => Click): void => {
    for (let made = 0; made < count; made++) clicks.push(clickAt(from + random.below(length)));
  };

  for (let minute = start; minute < start + HOUR_MS; minute += MINUTE_MS) {
    const count = CLICKS_A_MINUTE * rhythmAt(calendar, minute) * (0.9 + 0.2 * random.next());
    add(count, minute, MINUTE_MS, (time) => traffic.honestClick(time));
  }
  const day = calendar.dayOf(start);
  clicks = clicks.filter(({ ad }) => random.next() < popularity(ad, day));
  add(BOT_CLICKS_AN_HOUR, start, HOUR_MS, (time) => traffic.fraudulentClick(time, random.below(BOTS)));

  for (let quarter = start; quarter < start + HOUR_MS; quarter += QUARTER_MS) {
    const episodeStart = (): number => quarter + random.below(QUARTER_MS - EPISODE_MS);
    if (random.next() < 0.3) {
      const ad = 5 + random.below(AUDIENCE.ads - 5);
      add(60 + random.below(80), episodeStart(), EPISODE_MS, (time) => traffic.honestClick(time, ad));
    }
    if (random.next() < 0.15) {
      const fraudster = BOTS + ((quarter / QUARTER_MS) % FRAUDSTER_CYCLE);
      add(120 + random.below(80), episodeStart(), EPISODE_MS, (time) => traffic.fraudulentClick(time, fraudster));
    }
  }

  for (let time = start; time < start + HOUR_MS; time += TIMER.gapMs) {
    add(1, time, TIMER.jitterMs, (at) => traffic.fraudulentClick(at, TIMER.fraudster));
  }
  if (hour % RING.everyHours === 0) {
    const round = start + random.below(HOUR_MS - RING.roundMs);
    for (let member = 0; member < RING.members; member++) {
      for (const ad of random.next() < 0.8 ? RING.ads : []) {
        add(1, round, RING.roundMs, (time) => ({ ...traffic.fraudulentClick(time, RING.first + member), ad }));
      }
    }
  }

  const layout = layoutOf('json');
  const badLines = Array.from({ length: BAD_LINES_AN_HOUR }, () => {
    const click = random.pick(clicks);
    return { time: click.time, text: layout.line(spoil(click, random)) };
  });
  clicks = clicks.map(withLabels).sort((a, b) => a.time - b.time);
  const honestClicks = clicks.filter((click) => traffic.isHonest(click));
  return { clicks, badLines, orders: ordersOf(honestClicks, hour) };
}
