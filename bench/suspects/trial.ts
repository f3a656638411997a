// Mixes attacks and honest crowds into a background, scans the mix, and counts who was flagged.
import type { Calendar } from '@/lib/calendar';
import { MINUTE_MS, minuteOf } from '@/lib/days';
import { groupItems } from '@/lib/group-items';
import type { FoundCase } from '@/lib/signals';
import { Random } from '@/server/simulator/random';
import { ClickSetBuilder } from '@/server/suspects/click-set';
import { findCases } from '@/server/suspects/find-cases';
import { type AttackKind, ATTACKS, type Background, type Click, honestCrowds, type Shape } from './attacks';

/** A group's users, and how many of them the scan flags and each cap blocks. */
export interface Tally {
  users: number;
  scan: number;
  cap100: number;
  cap20: number;
}

export type Group = AttackKind | 'background' | 'crowds';

export function toBackground(calendar: Calendar, clicks: Click[]): Background {
  const days = clicks.map(({ time }) => calendar.dayOf(time)).sort((a, b) => a - b);
  const byAd = [...groupItems(clicks, ({ ad }) => ad)].sort(([, a], [, b]) => b.length - a.length);
  const users = [...new Set(clicks.map(({ user }) => user))];
  return {
    clicks,
    users,
    ads: byAd.map(([ad]) => ad),
    start: calendar.startOf(days[0]!),
    days: days.at(-1)! - days[0]! + 1,
  };
}

/** The added clicks are timed as finely as the background's. */
export function mix(
  background: Background,
  seed: number,
  shapes: Partial<Record<AttackKind, Shape>>,
): { clicks: Click[]; groupOf: Map<string, Group> } {
  let made = 0;
  const maker = { background, random: new Random(seed), newUser: () => `simulated-${++made}` };
  const unit = background.clicks.every(({ time }) => time % MINUTE_MS === 0) ? MINUTE_MS : 1000;
  const groupOf = new Map<string, Group>(background.users.map((user) => [user, 'background']));
  const added = honestCrowds(maker);
  for (const { user } of added) if (!groupOf.has(user)) groupOf.set(user, 'crowds');
  for (const [kind, shape] of Object.entries(shapes) as [AttackKind, Shape][]) {
    for (const click of ATTACKS[kind](maker, shape)) {
      groupOf.set(click.user, kind);
      added.push(click);
    }
  }
  return {
    clicks: background.clicks.concat(added.map((click) => ({ ...click, time: Math.floor(click.time / unit) * unit }))),
    groupOf,
  };
}

export function runTrial(
  calendar: Calendar,
  background: Background,
  seed: number,
  shapes: Partial<Record<AttackKind, Shape>>,
): { tallies: Map<Group, Tally>; cases: FoundCase[]; groupOf: Map<string, Group> } {
  const { clicks, groupOf } = mix(background, seed, shapes);
  const builder = new ClickSetBuilder(calendar, minuteOf(background.start) * MINUTE_MS, clicks.length);
  for (const [entry, click] of clicks.entries()) builder.add({ entry, ...click });
  const cases = findCases(builder.finish());
  const flagged = new Set(cases.flatMap(({ userIds }) => userIds));

  const busiest = new Map<string, number>();
  for (const cell of groupItems(clicks, ({ time, user, ad }) => `${calendar.dayOf(time)} ${ad} ${user}`).values()) {
    busiest.set(cell[0]!.user, Math.max(cell.length, busiest.get(cell[0]!.user) ?? 0));
  }
  const tallies = new Map<Group, Tally>();
  for (const [group, users] of groupItems(groupOf.keys(), (user) => groupOf.get(user)!)) {
    const past = (cap: number): number => users.filter((user) => busiest.get(user)! > cap).length;
    tallies.set(group, {
      users: users.length,
      scan: users.filter((user) => flagged.has(user)).length,
      cap100: past(100),
      cap20: past(20),
    });
  }
  return { tallies, cases, groupOf };
}

export const EVERY_KIND = Object.fromEntries(Object.keys(ATTACKS).map((kind) => [kind, {}]));
