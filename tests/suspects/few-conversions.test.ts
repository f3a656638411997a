import { expect, test } from 'vitest';
import { runConversionTrial, shareFlagged } from '@/bench/suspects/conversions';
import { ALL_DAYS, DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/days';
import { describeCase } from '@/lib/messages/signals';
import { attributeAll } from '@/server/conversions/attribution';
import { JobRunner } from '@/server/jobs/runner';
import { Random } from '@/server/simulator/random';
import { ClickSetBuilder } from '@/server/suspects/click-set';
import { findCases } from '@/server/suspects/find-cases';
import { scan } from '@/server/suspects/scan';
import { scanJob } from '@/server/suspects/scanner';
import { convert } from '@/tests/conversions/support';
import { click, count, MAIN_ENGINES, openServer, testEnv } from '@/tests/support/runtime';
import { calendar, simulatedBackground, START } from './traffic';

test('a farm on one address and slow bots are caught by their conversions alone, and honest people are not', () => {
  const background = simulatedBackground(20_000, 8000, MINUTE_MS);
  for (const share of ['slot', 'network']) {
    const attacks = { 'one-address farm': { accounts: 400 }, 'slow bots': { share } };
    const [blind, seeing] = [0, 0.05].map((rate) => [runConversionTrial(calendar, background, 301, attacks, { rate })]);
    for (const kind of Object.keys(attacks)) {
      expect(shareFlagged(blind, kind), kind).toBeLessThan(0.1);
      expect(shareFlagged(seeing, kind), kind).toBeGreaterThan(0.9);
    }
    expect(shareFlagged(seeing, 'background') + shareFlagged(seeing, 'crowds')).toBe(0);
    const found = seeing[0].cases.map(({ facts }) => facts);
    expect(found.map(({ by }) => by).sort()).toEqual(['address', share]);
    for (const facts of found)
      for (const language of ['en', 'zh'])
        expect(describeCase(facts, language)).not.toMatch(/NaN|undefined|\.1\b.*\/24/);
  }
});

/** Each part is clicks in one channel, of which every `every`th converts after `delay`. */
function channelsFlagged(parts, end = Infinity) {
  const random = new Random(5);
  const [clicks, converted] = [[], []];
  for (const {
    channel,
    size = 2000,
    users = size,
    every = 10,
    ad = 1,
    from = 0,
    length = DAY_MS,
    delay = 0,
  } of parts) {
    for (let index = 0; index < size; index++) {
      const [entry, time] = [clicks.length, START + from + random.below(length)];
      const user = `${channel}-${ad}-${index % users}`;
      clicks.push({ entry, time, user, ad: typeof ad === 'number' ? ad : ad(index), ip: null, channel });
      if (index % every === every - 1 && time + delay < START + end)
        converted.push({ entry, clickedAt: time, convertedAt: time + delay });
    }
  }
  const builder = new ClickSetBuilder(calendar, START, clicks.length, converted);
  for (const one of clicks) builder.add(one);
  for (const { channel } of parts) builder.labelNames.channel.set(channel, `${channel}`);
  return findCases(builder.finish()).flatMap(({ facts }) => (facts.signal === 'few_conversions' ? facts.name : []));
}

const NEVER = { channel: 2, every: Infinity };

test.for([
  ['never converts', ['2'], [{ channel: 1 }, NEVER]],
  ['converts a tenth as often', ['2'], [{ channel: 1 }, { channel: 2, every: 100 }]],
  ['converts half as often', [], [{ channel: 1 }, { channel: 2, every: 20 }]],
  ['is too small to tell', [], [{ channel: 1 }, { ...NEVER, size: 40 }]],
  [
    'has a few heavy users',
    [],
    [
      { channel: 1, ad: (n) => n % 50 },
      { ...NEVER, users: 7, ad: (n) => n % 50 },
    ],
  ],
  ['shows an ad that converts nowhere', [], [{ channel: 1 }, { ...NEVER, channel: 1, ad: 2 }, { ...NEVER, ad: 2 }]],
  ['ran before conversions were sent', [], [{ channel: 1, from: DAY_MS }, { ...NEVER, channel: 1 }, NEVER]],
  [
    'has only one order to compare with',
    [],
    [
      { channel: 1, size: 100, every: 100 },
      { ...NEVER, size: 5000 },
      { channel: 3, ad: 3, from: DAY_MS },
    ],
  ],
  [
    'began too lately to convert',
    [],
    [
      { channel: 1, delay: 4 * HOUR_MS },
      { channel: 2, from: 21 * HOUR_MS, length: HOUR_MS, delay: 4 * HOUR_MS },
    ],
    DAY_MS,
  ],
])('a channel that %s gives the cases %j', ([, flagged, parts, end]) => {
  expect(channelsFlagged(parts, end)).toEqual(flagged);
});

test.for(MAIN_ENGINES)('on %s, a scan names the slot, and every case has its conversion rate', async (engine) => {
  const { runtime, call } = await openServer(testEnv(engine));
  const api = async (path, body?) =>
    (await call(`/api/v1/${path}`, { method: body ? 'POST' : 'GET', body: JSON.stringify(body) })).json();
  const random = new Random(9);
  const people = (slot, size) =>
    Array.from({ length: size }, (_, n) =>
      click({ time: START + random.below(20 * HOUR_MS), user: `${slot}-${n}`, slot }),
    );
  const [good, poor] = [people('top', 460), people('弹窗', 300)];
  const timer = Array.from({ length: 40 }, (_, n) =>
    click({ time: START + n * 7 * MINUTE_MS, user: 'timer', slot: 'top' }),
  );
  await count(runtime, [...good, ...poor, ...timer]);
  expect((await scan(runtime.store, ALL_DAYS, Infinity)).cases.map(({ signal }) => signal)).toEqual(['timer']);

  const last = good.reduce((a, b) => (a.time > b.time ? a : b));
  const orders = [...good.filter((one) => one !== last).slice(0, 48), poor[0], timer[39]];
  await convert(runtime, [
    ...orders.map(({ user, time }) => ({ user, time })),
    { user: last.user, time: START + DAY_MS },
  ]);
  await attributeAll(runtime);
  await runtime.pipeline.foldCommitted();
  await api('scan', {});
  await new JobRunner(runtime, scanJob(runtime)).run();
  await expect.poll(() => api('scan'), { timeout: 60_000 }).toMatchObject({ isRunning: false, problem: null });

  const [ofSlot, ofTimer] = await Promise.all((await api('suspects')).rows.map(({ id }) => api(`suspects/${id}`)));
  expect(ofSlot).toMatchObject({
    ...{ signal: 'few_conversions', users: 299, atStake: 299, conversions: { count: 0, rate: 0, storeRate: 51 / 800 } },
    facts: { by: 'slot', name: '弹窗', users: 300, clicks: 300, converted: 1, usualRate: expect.closeTo(50 / 500) },
  });
  expect(ofTimer.conversions).toEqual({ count: 1, rate: 1 / 40, storeRate: 51 / 800 });
});
