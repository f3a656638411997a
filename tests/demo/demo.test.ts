import { join } from 'node:path';
import { expect, it } from 'vitest';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/days';
import { parseMonth } from '@/lib/statements';
import { Ledger } from '@/server/billing/ledger';
import { Statements } from '@/server/billing/statements';
import { closeDemoHistory, seedDemoBilling } from '@/server/demo/billing';
import { demoSettings } from '@/server/demo/demo';
import { DemoTraffic } from '@/server/demo/demo-traffic';
import { botUsers, scriptHour } from '@/server/demo/script';
import { seedDemo } from '@/server/demo/seed';
import { parseSettings } from '@/server/settings';
import { getTotals } from '@/server/store/batch/batch-log';
import { countBlocked } from '@/server/store/blacklist/blocked-now';
import { unblockUsers } from '@/server/store/blacklist/change-blocks';
import { sql } from '@/server/store/session';
import { readTables } from '@/tests/pipeline/tables';
import { openRuntime } from '@/tests/support/runtime';

const NOON = Date.parse('2024-03-01T12:00+08:00');

async function fill(traffic, now, hours) {
  while (await traffic.advance(now, hours));
}

it('keeps away from the real store, Kafka and Redis', () => {
  const real = parseSettings({
    DATA_DIR: 'real',
    DATABASE_URL: 'mysql://root@127.0.0.1/real',
    KAFKA_BROKERS: '127.0.0.1:9092',
    REDIS_URL: 'redis://127.0.0.1',
  });
  expect(demoSettings(real)).toMatchObject({
    DATA_DIR: join(real.DATA_DIR, 'demo'),
    DATABASE_URL: undefined,
    KAFKA_BROKERS: [],
    REDIS_URL: undefined,
  });
});

it('stores each line of its script once, across restarts and with two demos on one store', async () => {
  const runtime = await openRuntime();
  const { store } = runtime;
  await seedDemo(store);
  const first = new DemoTraffic(runtime);
  await fill(first, NOON + 10 * MINUTE_MS, 2);
  await fill(first, NOON + 11 * MINUTE_MS, 2);
  const end = NOON + 2.5 * HOUR_MS;
  await Promise.all([fill(new DemoTraffic(runtime), end, 4), fill(first, end, 4)]);

  const hours = [-1, 0, 1, 2].map((offset) => scriptHour(store.calendar, NOON / HOUR_MS + offset));
  const due = (list) => hours.flatMap((hour) => hour[list]).filter(({ time }) => time < end).length;
  const totals = await store.read(getTotals);
  expect([totals.counted + totals.filtered, totals.rejected]).toEqual([due('clicks'), due('badLines')]);
  expect(totals.rejected).toBeGreaterThan(0);
  const sent = hours.flatMap(({ orders }) => orders).filter(({ sentAt }) => sentAt < end);
  const orders = await store.read((db) => db.models.conversion.findMany({ select: { orderId: true, userId: true } }));
  expect(orders.map(({ orderId }) => orderId).sort()).toEqual(sent.map(({ conversion }) => conversion.orderId).sort());
  expect(orders.length).toBeGreaterThan(50);
  // The ids of the bots, the fraudsters, the timer and the ring follow those of the ordinary users.
  expect(orders.filter(({ userId }) => Number(userId.slice(-6)) >= Number(botUsers()[0]))).toEqual([]);
  const { blacklist, stat } = await readTables(store);
  expect(Object.keys(blacklist).length).toBeGreaterThan(botUsers().length);
  expect(await store.read((db) => db.rows(sql`SELECT code FROM ads WHERE name IS NULL`))).toEqual([]);
  expect(Object.keys(stat).length).toBeGreaterThan(1000);
});

it('begins with the newest hours, and is as busy yesterday as today', async () => {
  const runtime = await openRuntime();
  const { calendar } = runtime.store;
  expect(await new DemoTraffic(runtime).advance(NOON)).toBe(true);
  const [stored] = await runtime.store.read((db) => db.rows(sql`SELECT MIN(clock) AS a, MAX(clock) AS b FROM minutes`));
  expect(stored).toEqual({ a: '10:00', b: '11:59' });
  const [today, yesterday] = [NOON, NOON - DAY_MS].map((time) => scriptHour(calendar, time / HOUR_MS).clicks.length);
  expect(Math.abs(today / yesterday - 1)).toBeLessThan(0.15);
});

it("does not undo a visitor's unblock when it starts again", async () => {
  const { store } = await openRuntime();
  await seedDemo(store);
  await store.change((db) => unblockUsers(db, botUsers().slice(0, 1), 'admin'));
  await seedDemo(store);
  expect(await store.read(countBlocked)).toBe(botUsers().length - 1);
});

it('starts with prices, a closed month and an adjustment for it, and adds nothing when it starts again', async () => {
  const runtime = await openRuntime();
  const { store } = runtime;
  const list = (month) =>
    store.read(async (db) => new Statements().list(await Ledger.open(db, store.calendar), parseMonth(month)));
  await seedDemo(store);
  await seedDemoBilling(runtime, NOON);
  const [closed, open] = [await list('2023-11'), await list('2023-12')];
  expect(closed.map(({ number }) => number)).toEqual(Array(10).fill(1));
  expect(open[0].lines).toMatchObject([{ kind: 'adjustment', month: '2023-11', causes: [{ cause: 'late' }] }]);
  await seedDemoBilling(runtime, NOON + 40 * DAY_MS);
  expect(await list('2023-12')).toEqual(open);

  await closeDemoHistory(runtime, NOON);
  expect((await list('2023-12'))[0]).toMatchObject({ state: 'closed', lines: open[0].lines });
  expect((await list('2024-03'))[0].lines).toMatchObject([{ kind: 'adjustment', month: '2024-02' }]);
});
