// How often a scan is right: mixes simulated attacks and honest crowds into a click file, and prints who was flagged.
import { execFileSync } from 'node:child_process';
import { Command } from 'commander';
import { ALL_DAYS } from '@/lib/days';
import { withRuntime } from '@/server/runtime';
import { parseSettings } from '@/server/settings';
import { timeOf } from '@/server/suspects/click-set';
import { readClicks } from '@/server/suspects/scan';
import { fewConversions } from '@/server/suspects/signals/few-conversions';
import type { Signal } from '@/server/suspects/signals/signal';
import { calendar, TIME_ZONE } from './lab/load';
import { BIN, withFolder } from './lab/product';
import type { AttackKind, Background, Shape } from './suspects/attacks';
import {
  type BotKind,
  type Bots,
  type ConversionTrial,
  type Market,
  runConversionTrial,
  shareFlagged,
} from './suspects/conversions';
import { EVERY_KIND, type Group, runTrial, type Tally, toBackground } from './suspects/trial';

/** One property at a time is pushed until detection fails. */
const LIMITS: [AttackKind, keyof Shape, (number | boolean)[]][] = [
  ['timer', 'jitter', [0.3, 0.5, 0.7]],
  ['timer', 'clicks', [30, 20, 12]],
  ['timer', 'gapSeconds', [3, 10, 30, 90, 3600]],
  ['under_cap', 'clicks', [24, 18, 12]],
  ['under_cap', 'days', [2, 1]],
  ['ring', 'accounts', [15, 10, 6]],
  ['ring', 'rounds', [6, 4, 3, 2]],
  ['ring', 'minutes', [20, 40, 120]],
  ['ring', 'turnout', [0.5, 0.35, 0.2]],
  ['ring', 'scattered', [true]],
  ['ring', 'popular', [true]],
  ['hijacked', 'rounds', [6, 4]],
  ['hijacked', 'scattered', [true]],
  ['hijacked', 'popular', [true]],
  ['farm', 'accounts', [50, 25]],
  ['farm', 'addresses', [1, 20, 100]],
  ['farm', 'popular', [true]],
];

const CONVERSION_LIMITS: [BotKind, Bots, Market][] = [
  ...[0.01, 0.1].map((rate): [BotKind, Bots, Market] => ['one-address farm', {}, { rate }]),
  ...[100, 300, 1000].map((accounts): [BotKind, Bots, Market] => ['one-address farm', { accounts }, {}]),
  ...[0.01, 0.1].map((rate): [BotKind, Bots, Market] => ['slow bots', {}, { rate }]),
  ...[20, 40].map((accounts): [BotKind, Bots, Market] => ['slow bots', { accounts }, {}]),
  ['slow bots', { share: 'nothing' }, {}],
];

const command = new Command('npx tsx bench/suspects.ts')
  .argument('<file>', 'the background: any file that "adpulse import" reads')
  .argument('[options...]', 'after --, options for that import')
  .option('--seed <n>', 'the first seed', Number, 101)
  .option('--trials <n>', 'how many seeds', Number, 20)
  .option('--limits', 'also vary one property at a time, to show where detection fails')
  .option('--conversions', 'simulate conversions, and try the attacks that only they reveal')
  .parse();
const { seed, trials, limits, conversions } = command.opts<{
  seed: number;
  trials: number;
  limits?: boolean;
  conversions?: boolean;
}>();

/** Through an import, so that every format is read as the product reads it. No click is filtered. */
function readBackground(): Promise<Background> {
  return withFolder(async (DATA_DIR) => {
    const env = { DATA_DIR, TIME_ZONE, DAILY_CLICK_CAP: '1000000' };
    execFileSync(process.execPath, [BIN, 'import', ...command.args], {
      env: { ...process.env, ...env, DATABASE_URL: '' },
    });
    const { set } = await withRuntime(parseSettings(env), ({ store }) => readClicks(store, ALL_DAYS, Infinity));
    const clicks = Array.from({ length: set.size }, (_, index) => ({
      time: timeOf(set, index),
      user: set.users.at(set.user[index]!),
      ad: set.ad[index]!,
      ip: set.ip[index]! >= 0 ? set.ips.at(set.ip[index]!) : null,
    }));
    return toBackground(calendar, clicks);
  });
}

const background = await readBackground();
const percent = (part: number, whole: number): string => `${((100 * part) / whole).toFixed(2)}%`;

function run(shapes: Partial<Record<AttackKind, Shape>>): Map<Group, Tally[]> {
  const all = new Map<Group, Tally[]>();
  for (let trial = seed; trial < seed + trials; trial++) {
    for (const [group, tally] of runTrial(calendar, background, trial, shapes).tallies)
      all.set(group, [...(all.get(group) ?? []), tally]);
  }
  return all;
}

function shareOf(tallies: Tally[], by: Exclude<keyof Tally, 'users'>): string {
  const total = (field: keyof Tally): number => tallies.reduce((sum, tally) => sum + tally[field], 0);
  return percent(total(by), total('users'));
}

function reportOnClicks(): void {
  console.log(
    `Users flagged, over seeds ${seed} to ${seed + trials - 1}. Those of "background" and "crowds" are taken as honest.`,
  );
  const rows = [...run(EVERY_KIND)].map(([group, tallies]) => {
    const sorted = tallies.toSorted((a, b) => a.scan / a.users - b.scan / b.users);
    const [lowest, highest] = [sorted[0]!, sorted.at(-1)!].map(({ scan, users }) => percent(scan, users));
    return [
      group,
      {
        scan: shareOf(tallies, 'scan'),
        lowest,
        highest,
        'cap of 100': shareOf(tallies, 'cap100'),
        'cap of 20': shareOf(tallies, 'cap20'),
      },
    ];
  });
  console.table(Object.fromEntries(rows));

  let [inQuestion, ownClicks] = [0, 0];
  for (let trial = seed; trial < seed + trials; trial++) {
    const { cases } = runTrial(calendar, background, trial, { hijacked: {} });
    const entries = cases.filter(({ userIds }) => userIds.length > 1).flatMap(({ clicks }) => clicks.entries);
    inQuestion += entries.length;
    ownClicks += entries.filter((entry) => entry < background.clicks.length).length;
  }
  console.log(`Of the clicks in question of hijacked users, ${percent(ownClicks, inQuestion)} were their own.`);

  for (const [kind, property, values] of limits ? LIMITS : []) {
    const caught = values.map(
      (value) => `${value}: ${shareOf(run({ [kind]: { [property]: value } }).get(kind)!, 'scan')}`,
    );
    console.log(`${kind}, by ${property}: ${caught.join(', ')}`);
  }
}

function reportOnConversions(): void {
  const runAll = (attacks: Partial<Record<BotKind, Bots>>, market: Market, signals?: Signal[]): ConversionTrial[] =>
    Array.from({ length: trials }, (_, trial) =>
      runConversionTrial(calendar, background, seed + trial, attacks, market, signals),
    );
  const both = { 'one-address farm': {}, 'slow bots': {} };
  const [without, converting] = [runAll(both, { rate: 0 }), runAll(both, {})];
  console.log(
    `Users flagged, over seeds ${seed} to ${seed + trials - 1}. The conversions are simulated, at about 3% of clicks.`,
  );
  const rows = (['one-address farm', 'slow bots', 'background', 'crowds'] as const).map((group) => [
    group,
    {
      'without conversions': percent(shareFlagged(without, group), 1),
      with: percent(shareFlagged(converting, group), 1),
    },
  ]);
  console.table(Object.fromEntries(rows));
  for (const poorChannel of [1, 0.5, 0.25, 0.1]) {
    const alarms = runAll({}, { poorChannel }, [fewConversions]).filter(({ cases }) => cases.length > 0);
    console.log(
      `No attack, and an honest channel at ${poorChannel} of the usual rate: a case in ${alarms.length} of ${trials} scans.`,
    );
  }
  for (const [kind, bots, market] of limits ? CONVERSION_LIMITS : [])
    console.log(
      `${kind}, ${JSON.stringify({ ...bots, ...market })}: ${percent(shareFlagged(runAll({ [kind]: bots }, market, [fewConversions]), kind), 1)}`,
    );
}

console.log(`${background.clicks.length} clicks by ${background.users.length} users over ${background.days} days`);
if (conversions) reportOnConversions();
else reportOnClicks();
