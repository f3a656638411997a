// Times attribution over a large click log, how soon a new conversion is reported, and what the job costs counting.
// Every result is compared with a recount that is made while the log is filled.
import { deepStrictEqual } from 'node:assert';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Command } from 'commander';
import { type FilledClick, fillLog } from '@/bench/click-log/fill';
import { EVERYTHING } from '@/lib/access';
import type { Conversion } from '@/lib/conversions';
import { ALL_DAYS, DAY_MS, HOUR_MS } from '@/lib/days';
import { attributeAll, attributionJob } from '@/server/conversions/attribution';
import { storeConversions } from '@/server/store/conversions/receive';
import { foldFeatures } from '@/server/features/upkeep';
import { repeating } from '@/server/jobs/repeating';
import { JobRunner } from '@/server/jobs/runner';
import { inDays } from '@/server/query/query';
import { QueryRunner } from '@/server/query/runner';
import { createRuntime, type Runtime } from '@/server/runtime';
import { parseSettings } from '@/server/settings';
import { Random } from '@/server/simulator/random';
import { unpackDetails } from '@/server/store/click-log/entries';
import { eachLogRow, listLogRows } from '@/server/store/click-log/rows';

const BATCH_CLICKS = 20_000;
const ORDERS_PER_SECOND = 50;
const NEW_ORDERS = 5;

const options = new Command('npx tsx bench/conversions.ts')
  .option('--clicks <n>', 'the clicks in the log, each with a click id', Number, 30_000_000)
  .option('--conversions <n>', '45% by click id, 45% by user, and 10% with no click', Number, 100_000)
  .option('--seconds <n>', 'how long each turn of counting lasts', Number, 8)
  .option('--turns <n>', 'the turns with the job, and as many without it', Number, 4)
  .option('--database-url <url>', 'a new MySQL database, which is not dropped; SQLite by default', '')
  .parse()
  .opts<{ clicks: number; conversions: number; seconds: number; turns: number; databaseUrl: string }>();

const folder = mkdtempSync(join(tmpdir(), 'adpulse-bench-'));
const env = { DATA_DIR: folder, DATABASE_URL: options.databaseUrl, TIME_ZONE: 'UTC', LOG_LEVEL: 'error' };
const random = new Random(29);
const day = Math.floor(Date.now() / DAY_MS) - 2;
let lastOrder = 0;

const hex = (): string => (2 ** 32 + Math.floor(random.next() * 2 ** 32)).toString(16).slice(1);
const newClickId = (): string => hex() + hex();

function order(fields: Pick<Conversion, 'time'> & Partial<Conversion>): Conversion {
  const value = BigInt(1 + Math.floor(random.next() * 50_000)) * 10_000n;
  return { orderId: `o${++lastOrder}`, clickId: null, user: null, ad: null, advertiser: null, value, ...fields };
}

async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const startedAt = performance.now();
  await work();
  return (performance.now() - startedAt) / 1000;
}

function send({ store }: Runtime, conversions: Conversion[]): Promise<unknown> {
  return store.write((db) => storeConversions(db, store, conversions, 'http'));
}

/** Conversions and revenue by ad, as a report gives them. */
async function reported({ store }: Runtime): Promise<Map<number, number[]>> {
  const query = { scope: EVERYTHING, filter: {}, range: inDays(ALL_DAYS), by: ['ad'] as const };
  const runner = new QueryRunner(store.calendar, (work) => store.read(work));
  const { rows } = await runner.run({ ...query, measures: ['conversions', 'revenue'] });
  return new Map(rows.map(({ ad, conversions, revenue }) => [ad, [conversions, revenue]]));
}

async function countReported(runtime: Runtime): Promise<number> {
  return [...(await reported(runtime)).values()].reduce((sum, [conversions]) => sum + conversions!, 0);
}

/** Resolves to the orders, what they must add up to, and some counted clicks from all over the log, oldest first. */
async function fill({
  store,
}: Runtime): Promise<{ orders: Conversion[]; sums: Map<number, number[]>; spare: string[] }> {
  const each = Math.round(0.45 * options.conversions);
  const timeInDay = (): number => day * DAY_MS + Math.floor(random.next() * DAY_MS);
  const byUser = new Map(
    Array.from({ length: each }, (_, n) => [`u${n}`, order({ user: `u${n}`, time: timeInDay() })]),
  );
  const orders = [...byUser.values()];
  const credited = new Map<Conversion, FilledClick>();
  const spare: string[] = [];
  await fillLog(store, day, options.clicks, (click) => {
    const clickId = newClickId();
    const own = byUser.get(click.user);
    if (own && click.isCounted && click.time <= own.time) credited.set(own, click);
    if (click.number % Math.floor(options.clicks / each) === 0) {
      orders.push(order({ clickId, time: click.time + Math.floor(random.next() * HOUR_MS) }));
      if (click.isCounted) credited.set(orders.at(-1)!, click);
    }
    if (click.isCounted && click.number >= (spare.length * options.clicks) / (NEW_ORDERS + 1)) spare.push(clickId);
    return clickId;
  });
  while (orders.length < options.conversions) orders.push(order({ user: `stranger${lastOrder}`, time: timeInDay() }));
  const sums = new Map<number, number[]>();
  for (const [{ value }, { ad }] of credited) {
    const [conversions = 0, revenue = 0] = sums.get(ad) ?? [];
    sums.set(ad, [conversions + 1, revenue + Number(value)]);
  }
  return { orders, sums, spare };
}

async function timeBacklog(runtime: Runtime, orders: Conversion[], sums: Map<number, number[]>): Promise<void> {
  const { store } = runtime;
  const reading = await secondsOf(async () => {
    for await (const row of eachLogRow(store, await store.read((db) => listLogRows(db, ALL_DAYS)), ['details']))
      unpackDetails(row.details, row.entries);
  });
  const storing = await secondsOf(() => send(runtime, orders));
  const attributing = await secondsOf(() => attributeAll(runtime));
  deepStrictEqual(await reported(runtime), sums);
  console.log(`Stored ${orders.length} conversions in ${storing.toFixed(1)} s.`);
  console.log(
    `Attributed ${await countReported(runtime)} of them over ${options.clicks} clicks in ${attributing.toFixed(1)} s, ` +
      `${(attributing / reading).toFixed(1)} times as long as only reading the users and click ids. The sums are right.`,
  );
}

/** Each order comes with one that has no click, which is the slowest kind to look for. */
async function timeNewOrders(runtime: Runtime, clickIds: string[]): Promise<string> {
  const job = new JobRunner(runtime, attributionJob(runtime));
  job.start();
  const times: string[] = [];
  for (const clickId of clickIds) {
    await sleep(random.next() * 2000);
    const before = await countReported(runtime);
    const time = (day + 1) * DAY_MS;
    const seconds = await secondsOf(async () => {
      await send(runtime, [order({ clickId, time }), order({ user: `stranger${lastOrder}`, time })]);
      while ((await countReported(runtime)) === before) await sleep(100);
    });
    times.push(seconds.toFixed(1));
  }
  await job.stop();
  return times.join(', ');
}

/** Resolves to clicks per second. Counting and the job share one thread here, as they do for clicks that come by HTTP. */
async function countFor(runtime: Runtime, withJob: boolean): Promise<number> {
  let recent: string[] = [];
  const job = new JobRunner(runtime, attributionJob(runtime));
  const shop = repeating(runtime, 1000, () =>
    send(
      runtime,
      recent.map((clickId) => order({ clickId, time: Date.now() })),
    ),
  );
  await attributeAll(runtime);
  if (withJob) for (const feature of [job, shop]) feature.start();
  let counted = 0;
  const seconds = await secondsOf(async () => {
    for (const end = performance.now() + options.seconds * 1000; performance.now() < end; counted += BATCH_CLICKS) {
      const time = Date.now();
      const clicks = Array.from({ length: BATCH_CLICKS }, (_, n) => {
        const user = `u${Math.floor((random.next() * options.clicks) / 6)}`;
        return {
          time,
          province: `P${n % 31}`,
          city: `C${n % 310}`,
          user,
          ad: `${n % 101}`,
          ip: null,
          clickId: newClickId(),
        };
      });
      await runtime.pipeline.submit({ source: 'simulator', clicks, rejections: [] });
      recent = clicks.slice(0, ORDERS_PER_SECOND).map(({ clickId }) => clickId);
    }
  });
  await Promise.all([job.stop(), shop.stop()]);
  return counted / seconds;
}

async function timeCounting(runtime: Runtime): Promise<void> {
  const folds = foldFeatures(runtime);
  for (const fold of folds) await fold.start?.();
  await countFor(runtime, false);
  const before = await countReported(runtime);
  const rates = { with: 0, without: 0 };
  // The store grows, so the two take turns at going first.
  for (let turn = 0; turn < options.turns; turn++)
    for (const withJob of turn % 2 ? [true, false] : [false, true])
      rates[withJob ? 'with' : 'without'] += (await countFor(runtime, withJob)) / options.turns;
  for (const fold of folds) await fold.stop?.();
  console.log(
    `Counting: ${Math.round(rates.without)} clicks per second alone, and ${Math.round(rates.with)} while ` +
      `${(await countReported(runtime)) - before} new orders were attributed, which is ${(rates.with / rates.without).toFixed(2)}.`,
  );
}

const [runtime, restarted] = [await createRuntime(parseSettings(env)), await createRuntime(parseSettings(env))];
try {
  const { orders, sums, spare } = await fill(runtime);
  await timeBacklog(runtime, orders, sums);
  console.log(`New conversions were reported after ${await timeNewOrders(runtime, spare.slice(1))} s.`);
  console.log(
    `The first after a restart, for the oldest click: ${await timeNewOrders(restarted, spare.slice(0, 1))} s.`,
  );
  await timeCounting(runtime);
  console.log(`Peak memory: ${Math.round(process.resourceUsage().maxRSS / 1024)} MB.`);
} finally {
  await Promise.all([runtime.store.close(), restarted.store.close()]);
  rmSync(folder, { recursive: true, force: true });
}
