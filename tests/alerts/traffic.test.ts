import { describe, expect, onTestFinished, test } from 'vitest';
import { MINUTE_MS } from '@/lib/days';
import { watchTraffic } from '@/server/alerts/traffic/watch';
import { budgetFeatures } from '@/server/features/budgets';
import { saveAdTerms, fixCurrency } from '@/server/store/terms/terms';
import { listAlerts } from '@/server/store/alerts/alerts';
import { describeTopic } from '@/server/alerts/wording';
import { readersOf, setClock } from '@/tests/dashboard/dashboard';
import { click, count, MAIN_ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';

const NOON = Date.parse('2024-03-20T12:00+08:00');
const DAY = 1440;
let lastUser = 0;

/** Each minute, ad `big` has 40 clicks and ad `small` 20, spread over two channels and two provinces. */
function minutes(from, to, keeps = () => true) {
  const clicks = [];
  for (let minute = from; minute < to; minute++) {
    for (let index = 0; index < 60; index++) {
      const [province, city] = index & 2 ? ['Hubei', 'Wuhan'] : ['Jiangsu', 'Nanjing'];
      const fields = { ad: index < 40 ? 'big' : 'small', channel: index & 1 ? 'app' : 'web', province, city };
      if (keeps(fields, index))
        clicks.push(click({ ...fields, time: NOON + minute * MINUTE_MS, user: `u${++lastUser}` }));
    }
  }
  return clicks;
}

async function openWatched(engine, history) {
  setClock('2024-03-20T14:00+08:00');
  const env = testEnv(engine);
  const instances = [await openRuntime(env), await openRuntime(env)].map((runtime) => {
    const { budgets, work } = budgetFeatures(runtime);
    onTestFinished(() => work.stop());
    return { runtime, watching: { ...readersOf(runtime), budgets, signal: new AbortController().signal } };
  });
  const [{ runtime }] = instances;
  await count(runtime, history);
  return {
    runtime,
    /** Checks after each of these minutes, on both instances at once, and resolves to all alerts so far. */
    async check(...ends) {
      for (const end of ends) {
        const now = NOON + end * MINUTE_MS + 30_000;
        await Promise.all(instances.map((each) => watchTraffic(each.runtime, each.watching, now)));
      }
      const alerts = await runtime.store.read((db) => listAlerts(db, undefined, 100));
      return alerts.reverse().map(({ finding }) => describeTopic(finding, 'en'));
    },
  };
}

describe.each(MAIN_ENGINES)('on %s', (engine) => {
  test('a stopped ad gets one message, though every segment falls with it, and one more when it is back', async () => {
    const stopped = minutes(0, 20, ({ ad }) => ad !== 'big');
    const { check } = await openWatched(engine, [
      ...minutes(-45 - DAY, 50 - DAY),
      ...minutes(-45, 0),
      ...stopped,
      ...minutes(20, 45),
    ]);
    expect(await check(0, 1)).toEqual([]);
    const fall =
      'Ad big has fallen to 160 counted clicks in 8 minutes, against a usual 320. All traffic is down 33.3%.';
    expect(await check(4, 6, 8, 12, 20)).toEqual([fall]);
    expect(await check(24, 28, 32, 40)).toEqual([fall, 'Ad big is back to usual, 24 minutes after the alert.']);
  });
});

test('a channel that falls is named, also in a store with no earlier day', async () => {
  const fallen = minutes(0, 10, ({ channel }, index) => channel === 'web' || index % 5 === 0);
  const { check } = await openWatched('sqlite', [...minutes(-45, 0), ...fallen]);
  expect(await check(8, 9)).toEqual([expect.stringMatching(/^Channel app has fallen to 48 counted clicks/)]);
});

test('a fall that comes at this time every day is no news', async () => {
  const lunch = (day) => [...minutes(-45 - day, -day), ...minutes(-day, 10 - day, (_, index) => index % 5 === 0)];
  const { check } = await openWatched('sqlite', [...lunch(DAY), ...lunch(0)]);
  expect(await check(4, 8)).toEqual([]);
});

test('an exhausted budget is named as the cause', async () => {
  const { check, runtime } = await openWatched('sqlite', [
    ...minutes(-45, 0),
    ...minutes(0, 10, ({ ad }) => ad !== 'big'),
  ]);
  await runtime.store.change(async (db) => {
    await fixCurrency(db, 'CNY');
    const { id: ad } = await db.models.ad.findFirst({ where: { code: 'big' } });
    const day = runtime.store.calendar.dayOf(NOON);
    await saveAdTerms(db, [
      { ad, day, advertiser: null, model: 'cpc', price: 1n, dailyBudget: 1800n, monthlyBudget: null },
    ]);
  });
  expect(await check(8)).toEqual([
    expect.stringMatching(/^Ad big has fallen to 0 .* The cause is an exhausted budget/),
  ]);
});

test('a Kafka that is behind is named as the cause', async () => {
  const { check, runtime } = await openWatched('sqlite', minutes(-45, 0));
  const watcher = {
    instance: 'a',
    seenAt: NOON + 60 * MINUTE_MS,
    problemCode: 'unreachable',
    problem: 'Kafka is away.',
  };
  await runtime.store.write((db) => db.models.kafkaWatcher.create({ data: watcher }));
  expect(await check(8)).toEqual([expect.stringMatching(/^All traffic has fallen to 0 .* Kafka is behind/)]);
});
