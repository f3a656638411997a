// Tries the signal few_conversions. The backgrounds have no addresses, channels, slots or orders, so all are simulated.
import type { Calendar } from '@/lib/calendar';
import { DAY_MS, HOUR_MS, MINUTE_MS, minuteOf } from '@/lib/days';
import type { FoundCase } from '@/lib/signals';
import { Random } from '@/server/simulator/random';
import { ClickSetBuilder } from '@/server/suspects/click-set';
import { findCases } from '@/server/suspects/find-cases';
import type { Signal } from '@/server/suspects/signals/signal';
import { ATTACKS, type Background, type Click, honestCrowds, type Maker } from './attacks';

const [CHANNELS, SLOTS_A_CHANNEL, NETWORKS] = [8, 6, 200];
const POOR_CHANNEL = CHANNELS;
const NEW_SLOT = 1000;
const SHARE_WHO_BUY = 0.5;
const MEAN_DELAY_MS = 3 * HOUR_MS;

export interface Market {
  /** The share of honest clicks that convert, on average. */
  rate?: number;
  /** One honest channel converts at this share of the usual rate. */
  poorChannel?: number;
}

export interface Bots {
  accounts?: number;
  /** What slow bots have in common. */
  share?: 'slot' | 'network' | 'nothing';
}

export type BotKind = 'one-address farm' | 'slow bots';
export type Group = BotKind | 'background' | 'crowds';

type Place = Required<Pick<Click, 'channel' | 'slot'>>;

function remembered<Key, Value>(make: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => known.get(key) ?? known.set(key, make(key)).get(key)!;
}

/** Low numbers come up most, as a few channels and carriers have most of the traffic. */
const skewed = (random: Random, count: number): number => Math.floor(count * random.next() ** 2);

function anyPlace(random: Random): Place {
  const channel = 1 + skewed(random, CHANNELS);
  return { channel, slot: channel * 10 + skewed(random, SLOTS_A_CHANNEL) };
}

const addressIn = (random: Random, network: number): string =>
  `11.${network}.${random.below(256)}.${random.below(256)}`;

/** Each has an address of its own, and clicks what everybody clicks, when everybody does. */
function slowBots({ random, background, newUser }: Maker, bots: Bots): Click[] {
  const share = bots.share ?? random.pick(['slot', 'network']);
  return Array.from({ length: bots.accounts ?? 60 + random.below(141) }, () => {
    const [user, ip] = [newUser(), addressIn(random, share === 'network' ? NETWORKS : skewed(random, NETWORKS))];
    const place = share === 'slot' ? { channel: 1, slot: NEW_SLOT } : anyPlace(random);
    return Array.from({ length: 5 + random.below(16) }, () => {
      const { time, ad } = random.pick(background.clicks);
      return { time: Math.max(background.start, time + (random.below(61) - 30) * MINUTE_MS), ad, user, ip, ...place };
    });
  }).flat();
}

const BOTS: Record<BotKind, (maker: Maker, bots: Bots) => Click[]> = {
  'one-address farm': (maker, { accounts }) => ATTACKS.farm(maker, { accounts, addresses: 1 }),
  'slow bots': slowBots,
};

/** Ads, channels and slots differ in their rates. Half of the people never buy, and bots never do. */
function buying(random: Random, { rate = 0.03, poorChannel = 1 }: Market): (click: Click) => boolean {
  const within = (factor: number): number => factor ** (2 * random.next() - 1);
  const ofAd = remembered<number, number>(() => within(2));
  const ofChannel = remembered<number, number>((channel) =>
    channel === POOR_CHANNEL && poorChannel < 1 ? poorChannel : within(1.5),
  );
  const ofSlot = remembered<number, number>(() => within(1.25));
  const ofUser = remembered<string, number>(() => (random.next() < SHARE_WHO_BUY ? 1 / SHARE_WHO_BUY : 0));
  return ({ ad, user, channel, slot }) =>
    random.next() < rate * ofAd(ad) * ofChannel(channel!) * ofSlot(slot!) * ofUser(user);
}

export interface ConversionTrial {
  cases: FoundCase[];
  groupOf: Map<string, Group>;
}

/** With a rate of 0, the scan has no conversions to go by. */
export function runConversionTrial(
  calendar: Calendar,
  background: Background,
  seed: number,
  attacks: Partial<Record<BotKind, Bots>>,
  market: Market = {},
  signals?: Signal[],
): ConversionTrial {
  let made = 0;
  const random = new Random(seed, seed);
  const maker = { background, random, newUser: () => `simulated-${++made}` };
  const placeOf = remembered<string, Place>(() => anyPlace(random));
  const addressOf = remembered<string, string>(() => addressIn(random, skewed(random, NETWORKS)));
  const groupOf = new Map<string, Group>();
  const clicks: Click[] = [];
  function add(group: Group, added: Click[]): void {
    for (const click of added) {
      if (!groupOf.has(click.user)) groupOf.set(click.user, group);
      clicks.push({ ...placeOf(click.user), ...click, ip: click.ip ?? addressOf(click.user) });
    }
  }
  add('background', background.clicks);
  add('crowds', honestCrowds(maker));
  const honest = clicks.length;
  for (const [kind, bots] of Object.entries(attacks) as [BotKind, Bots][]) add(kind, BOTS[kind](maker, bots));

  const buys = buying(random, market);
  const end = background.start + background.days * DAY_MS;
  const converted = clicks.slice(0, honest).flatMap((click, entry) => {
    const convertedAt = click.time - MEAN_DELAY_MS * Math.log(1 - random.next());
    return buys(click) && convertedAt < end ? { entry, clickedAt: click.time, convertedAt } : [];
  });
  const builder = new ClickSetBuilder(calendar, minuteOf(background.start) * MINUTE_MS, clicks.length, converted);
  for (const [entry, click] of clicks.entries()) builder.add({ entry, ...click });
  for (const field of ['channel', 'slot'] as const)
    for (const key of builder.keysOf(field)) builder.labelNames[field].set(key, `${field}-${key}`);
  return { cases: findCases(builder.finish(), signals), groupOf };
}

/** The share of a group's users, over all the trials, who are in some case. */
export function shareFlagged(trials: ConversionTrial[], group: Group): number {
  let [users, flagged] = [0, 0];
  for (const { cases, groupOf } of trials) {
    for (const own of groupOf.values()) if (own === group) users++;
    for (const user of new Set(cases.flatMap(({ userIds }) => userIds))) if (groupOf.get(user) === group) flagged++;
  }
  return flagged / users;
}
