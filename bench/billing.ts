// Times listing and closing statements, and counting with prices against without: npx tsx bench/billing.ts --help
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Command } from 'commander';
import { median } from '@/bench/lab/figures';
import type { Click } from '@/lib/click';
import { DAY_MS, formatDay, monthOf } from '@/lib/days';
import type { Statement } from '@/lib/schemas/statements';
import { formatMonth, monthAfter, monthBefore } from '@/lib/statements';
import { issueStatements } from '@/server/closing/closing';
import { keepSums } from '@/server/dashboard/keep-sums';
import { createRuntime, type Runtime } from '@/server/runtime';
import { startServer } from '@/server/server';
import { parseSettings } from '@/server/settings';
import { upsert } from '@/server/store/bulk';
import { raw, sql } from '@/server/store/session';
import { fixCurrency, saveAdTerms, saveAdvertiserTerms } from '@/server/store/terms/terms';

const TOKEN = 'a-token-for-this-benchmark-only';
const TARGETS_MS = { list: 1000, close: 10_000 };
const BATCH_CLICKS = 10_000;

const options = new Command('npx tsx bench/billing.ts')
  .description('Every ad has clicks on every day, which are filled by SQL. Closing is timed without verify.')
  .option('--advertisers <n>', 'advertisers', Number, 1000)
  .option('--ads <n>', 'ads', Number, 10_000)
  .option('--months <n>', 'months that are closed one after another', Number, 3)
  .option('--clicks <n>', 'clicks in each run of counting', Number, 500_000)
  .option('--runs <n>', 'runs of each timing, of which the median is shown', Number, 3)
  .option('--mysql <url>', 'a server on which to make and drop databases; by default SQLite')
  .parse()
  .opts<{ advertisers: number; ads: number; months: number; clicks: number; runs: number; mysql?: string }>();

const advertiserOf = (ad: number): string => `Advertiser ${ad % options.advertisers}`;
const times = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

/** A new store with the ads, and a server on it. With `pricedFrom`, they have prices and budgets. */
async function withServer<T>(
  pricedFrom: number | null,
  work: (runtime: Runtime, url: string) => Promise<T>,
): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'adpulse-billing-'));
  const database = `adpulse_bench_${randomUUID().slice(0, 8)}`;
  const databaseUrl = options.mysql && new URL(`/${database}`, options.mysql).href;
  const given = { DATA_DIR: folder, DATABASE_URL: databaseUrl, ADMIN_TOKEN: TOKEN, ADMIN_PASSWORD: TOKEN };
  const runtime = await createRuntime(parseSettings({ ...given, PORT: '0', LOG_LEVEL: 'error' }));
  await runtime.store.change(async (db) => {
    const ads = times(options.ads).map((ad) => [ad + 1, `${ad + 1}`, `Ad ${ad + 1}`, advertiserOf(ad)]);
    await upsert(db, { name: 'ads', columns: { id: 'int', code: 'key', name: 'key', advertiser: 'key' } }, ads);
    if (pricedFrom === null) return;
    await fixCurrency(db, 'CNY');
    await saveAdTerms(
      db,
      times(options.ads).map((ad) => ({
        ...{ ad: ad + 1, day: pricedFrom, advertiser: null, model: 'cpc', price: BigInt(100_000 + (ad % 200) * 4321) },
        ...{ dailyBudget: ad % 2 === 0 ? 150_000_000n : null, monthlyBudget: null },
      })),
    );
    const budgets = { day: pricedFrom, dailyBudget: null, monthlyBudget: 40_000_000_000n };
    await saveAdvertiserTerms(
      db,
      times(options.advertisers).map((ad) => ({ advertiser: advertiserOf(ad), ...budgets })),
    );
  });
  const { url, stop } = await startServer(runtime, { pages: false });
  try {
    return await work(runtime, url);
  } finally {
    await stop();
    if (databaseUrl) await runtime.store.write((db) => db.run(raw(`DROP DATABASE ${database}`)));
    await runtime.store.close();
    rmSync(folder, { recursive: true });
  }
}

async function fillMonth({ store }: Runtime, month: number): Promise<void> {
  for (let day = month; day <= monthOf(month).to; day++) {
    await store.write(async (db) => {
      await db.run(sql`
        INSERT INTO ad_days (day, ad_id, counted, filtered, owed)
        SELECT ${day}, id, 10 + (id * 131 + ${day} * 37) % 499, id % 7, CASE WHEN (id + ${day}) % 100 = 0 THEN 3 ELSE 0 END
        FROM ads ORDER BY id`);
      await db.run(sql`
        INSERT INTO days (day, date, counted, filtered, written_at)
        SELECT day, ${formatDay(day)}, SUM(counted), SUM(filtered), ${Date.now() - 600_000} FROM ad_days
        WHERE day = ${day} GROUP BY day`);
    });
  }
}

interface Timing {
  ms: number;
  /** Of this process, which is the client too. */
  cpuMs: number;
}

async function timed(work: () => Promise<unknown>): Promise<Timing> {
  const [startedAt, before] = [performance.now(), process.cpuUsage()];
  await work();
  const { user, system } = process.cpuUsage(before);
  return { ms: Math.round(performance.now() - startedAt), cpuMs: Math.round((user + system) / 1000) };
}

async function timeStatements(runtime: Runtime, url: string, months: number[]): Promise<void> {
  const { store, pipeline } = runtime;
  const table: Record<string, object> = {};
  const record = (name: string, { ms, cpuMs }: Timing, target: number): void =>
    void (table[name] = { ms, cpuMs, 'of the target': Number((ms / target).toFixed(2)) });
  async function list(month: number): Promise<Statement[]> {
    const headers = { Authorization: `Bearer ${TOKEN}` };
    const response = await fetch(`${url}/api/v1/statements?month=${formatMonth(month)}&limit=10000`, { headers });
    const { rows } = (await response.json()) as { rows?: Statement[] };
    if (rows?.length !== options.advertisers) throw new Error(`${response.status}: ${rows?.length} statements`);
    return rows;
  }
  async function timeList(name: string, month: number, runs: number = options.runs): Promise<void> {
    const all: Timing[] = [];
    while (all.length < runs) all.push(await timed(() => list(month)));
    record(name, all.sort((a, b) => a.ms - b.ms)[runs >> 1]!, TARGETS_MS.list);
  }

  for (const month of months) await fillMonth(runtime, month);
  await keepSums(store, { share: 1 });
  for (const [closed, month] of months.entries()) {
    await timeList(`list an open month, with ${closed} closed`, month);
    if (closed > 0 && month === months.at(-1)) {
      const time = store.calendar.startOf(month) - 1;
      const clicks = times(100).map((index) => clickOf(index, time));
      await pipeline.submit({ source: 'simulator', clicks, rejections: [] });
      await pipeline.foldCommitted();
      await timeList('  the first time after late clicks', month, 1);
      await timeList('  and again', month);
    }
    const author = { actor: 'benchmark', note: null };
    record('  close it', await timed(() => issueStatements(runtime, month, author)), TARGETS_MS.close);
  }
  await timeList('list a closed month', months[0]!);
  console.table(table);
}

function clickOf(index: number, time: number): Click {
  const ad = `${1 + ((index * 7919) % options.ads)}`;
  return { time, province: 'Jiangsu', city: 'Nanjing', user: `u${index % 200_003}`, ad, ip: null };
}

/** The server's background work, such as watching the budgets, shares the thread. */
async function clicksPerSecond({ pipeline }: Runtime): Promise<number> {
  const { ms } = await timed(async () => {
    for (let sent = 0; sent < options.clicks; sent += BATCH_CLICKS) {
      const clicks = times(BATCH_CLICKS).map((index) => clickOf(sent + index, Date.now()));
      await pipeline.submit({ source: 'simulator', clicks, rejections: [] });
      await nextTurn();
    }
  });
  return Math.round((options.clicks / ms) * 1000);
}

const months = [monthBefore(monthOf(Math.floor(Date.now() / DAY_MS) - 1).from)];
while (months.length < options.months) months.unshift(monthBefore(months[0]!));
console.log(`${options.advertisers} advertisers and ${options.ads} ads, on ${options.mysql ? 'MySQL' : 'SQLite'}.`);
await withServer(months[0]!, (runtime, url) => timeStatements(runtime, url, months));

// The two take turns, so that a slow spell of the machine falls on both. The first run only warms up.
const rates = { without: [] as number[], with: [] as number[] };
for (let run = 0; run <= options.runs && options.clicks > 0; run++) {
  if (run > 0) rates.with.push(await withServer(monthAfter(months.at(-1)!), clicksPerSecond));
  rates.without.push(await withServer(null, clicksPerSecond));
}
if (options.clicks > 0) {
  const [without, priced] = [median(rates.without.slice(1)), median(rates.with)];
  console.log(
    `Clicks per second: ${priced} with prices and ${without} without, a ratio of ${(priced / without).toFixed(3)}.`,
  );
}
