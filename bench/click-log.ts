// Times queries, pages and a scan on one large day of the click log: npx tsx bench/click-log.ts --help
import { deepStrictEqual } from 'node:assert';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Command } from 'commander';
import { EVERYTHING } from '@/lib/access';
import { formatDay } from '@/lib/days';
import { clickTable } from '@/server/api/click-log/click-table';
import { cacheFolder, listCacheFiles } from '@/server/click-log/cache/files';
import { warmCache } from '@/server/click-log/cache/warm';
import { ClickLog } from '@/server/click-log/click-log';
import type { Readers } from '@/server/click-log/log-query';
import { chooseClicks } from '@/server/dashboard/click-log/chosen-clicks';
import { summarizeClicks } from '@/server/dashboard/click-log/summary';
import { trendTable } from '@/server/dashboard/stored-tables';
import { dashboardViews } from '@/server/dashboard/views';
import { allRows, type TableRoute } from '@/server/export/table-response';
import { parseSettings } from '@/server/settings';
import { Store } from '@/server/store/store';
import { fillLog } from './click-log/fill';
import { median } from './lab/figures';
import { Measured } from './lab/measured';
import { BIN } from './lab/product';

const RUNS = 5;

const PAGES: [label: string, view: string, params: object][] = [
  ['Ads, with users', 'regions', { by: 'ad', users: true }],
  ['Ads, sorted by users', 'regions', { by: 'ad', sort: 'users' }],
  ['Advertisers, with users', 'regions', { by: 'advertiser', users: true }],
  ['One ad, with users', 'regions', { by: 'ad', adId: '1', users: true }],
  ['Channels', 'regions', { by: 'channel' }],
  ['Ads in one channel', 'regions', { by: 'ad', channel: 'Channel 1', compared: true }],
  ['Overview of one channel', 'overview', { channel: 'Channel 1' }],
  ['Top ads of one channel', 'top', { channel: 'Channel 1' }],
  ['Channels by hour', 'trends', { by: 'channel', interval: 'hour' }],
];

const options = new Command('npx tsx bench/click-log.ts')
  .description(
    'Writes one day straight into the click log of an empty store, and times queries, pages and a scan. Build first.',
  )
  .option('--clicks <n>', 'clicks in the day', Number, 30_000_000)
  .option('--database-url <url>', 'an empty MySQL database, which is left filled; by default SQLite')
  .option('--ips', 'gives each click an address')
  .parse()
  .opts<{ clicks: number; databaseUrl?: string; ips?: true }>();

const folder = mkdtempSync(join(tmpdir(), 'adpulse-click-log-'));
const settings = parseSettings({
  DATA_DIR: folder,
  DATABASE_URL: options.databaseUrl,
  TIME_ZONE: 'UTC',
  CLICK_LOG_TIMEOUT_SECONDS: '3600',
});
const store = await Store.create(settings);
try {
  const day = store.calendar.dayOf(Date.now()) - 1;
  console.error(`Writing ${options.clicks} clicks…`);
  const { adInProvince, user } = await fillLog(store, day, options.clicks, undefined, options.ips);
  const request = { to: formatDay(day), lang: 'en' } as const;

  const byMinute = await measure(
    (readers, signal) =>
      trendTable(readers, { ...request, ...adInProvince.filter, by: 'ad' }, { scope: EVERYTHING, signal }),
    (rows) =>
      deepStrictEqual(
        rows.map(({ minute, clicks, filtered }) => [Date.parse(String(minute)), Number(clicks) + Number(filtered)]),
        [...adInProvince.minutes],
      ),
  );
  const oneUser = await measure(
    (readers, signal) => clickTable(readers, { ...request, userId: user.id }, { scope: EVERYTHING, signal }),
    (rows) =>
      deepStrictEqual(
        rows.map(({ time }) => Date.parse(time)),
        user.times,
      ),
  );
  console.log(`${options.clicks} clicks. Times are in milliseconds, and every answer equals a recount.`);
  console.table({
    'one ad in one province by minute': { ...byMinute, target: 1000 },
    "one user's clicks": { ...oneUser, target: 2000 },
  });
  const cache = cacheFolder(folder);
  const bytes = readdirSync(cache).reduce((sum, name) => sum + statSync(join(cache, name)).size, 0);
  console.log(`The cache takes ${(bytes / options.clicks).toFixed(1)} bytes a click.`);
  await measurePages(request.to);
  await measureClicksPage(request.to);
  await measureScan();
} finally {
  await store.close();
  rmSync(folder, { recursive: true });
}

/** "new process" has only what a server copies by itself, and starts the query process, as the first query of a day does. */
async function measure<Row>(
  tableFor: (readers: Readers, signal: AbortSignal) => TableRoute<Row>,
  check: (rows: Row[]) => void,
): Promise<Record<string, number>> {
  const clickLog = new ClickLog(settings);
  const rows: Row[] = [];

  async function time(): Promise<number> {
    const done = new AbortController();
    const startedAt = performance.now();
    rows.length = 0;
    for await (const row of allRows(tableFor({ store, clickLog }, done.signal).page)) rows.push(row);
    const ms = Math.round(performance.now() - startedAt);
    done.abort();
    check(rows);
    // Lets the process close its snapshot, so that the next query does not start a second process.
    await sleep(200);
    return ms;
  }

  try {
    rmSync(cacheFolder(folder), { recursive: true, force: true });
    const cold = await time();
    // One file is left, since a cache that nobody has used is not kept warm.
    for (const { name } of (await listCacheFiles(cacheFolder(folder))).slice(1))
      rmSync(join(cacheFolder(folder), name));
    await warmCache({ store, clickLog }, folder, { signal: new AbortController().signal, share: 1 });
    await clickLog.close();
    const newProcess = await time();
    const warm: number[] = [];
    while (warm.length < RUNS) warm.push(await time());
    return {
      rows: rows.length,
      cold,
      'new process': newProcess,
      [`warm, median of ${RUNS}`]: warm.sort((a, b) => a - b)[RUNS >> 1]!,
    };
  } finally {
    await clickLog.close();
  }
}

async function measurePages(to: string): Promise<void> {
  const clickLog = new ClickLog(settings);
  const views = dashboardViews({ store, clickLog });
  const table: Record<string, { ms: number; target: number }> = {};
  try {
    for (const [label, name, params] of PAGES) {
      const view = views.find((each) => each.name === name)!;
      const times: number[] = [];
      while (times.length < 3) {
        const startedAt = performance.now();
        await view.loadWithLog!(view.params.parse({ to, ...params }), new AbortController().signal, EVERYTHING);
        times.push(Math.round(performance.now() - startedAt));
        await sleep(200);
      }
      table[label] = { ms: median(times), target: 3000 };
    }
  } finally {
    await clickLog.close();
  }
  console.log('Pages, with a warm cache, as the median of three:');
  console.table(table);
}

async function measureClicksPage(to: string): Promise<void> {
  const readers = { store, clickLog: new ClickLog(settings) };
  async function time(work: (signal: AbortSignal) => Promise<unknown>): Promise<number> {
    const times: number[] = [];
    while (times.length < 3) {
      const [startedAt, done] = [performance.now(), new AbortController()];
      await work(done.signal);
      times.push(Math.round(performance.now() - startedAt));
      done.abort();
      await sleep(200);
    }
    return median(times);
  }
  const choices = {
    'The whole day': { to },
    'The whole day, masked': { to, masked: true },
    'One ad, masked': { to, adId: '1', masked: true },
    'One minute, masked': { start: `${to}T12:00:00Z`, end: `${to}T12:00:00Z`, masked: true },
  };
  const table: Record<string, object> = {};
  try {
    for (const [label, choice] of Object.entries(choices)) {
      const filter = { ...choice, withOwed: true, lang: 'en' } as const;
      const summary = await time(async (signal) =>
        summarizeClicks(await chooseClicks(readers, filter, { scope: EVERYTHING, signal }), filter),
      );
      const list = await time((signal) =>
        clickTable(readers, filter, { scope: EVERYTHING, signal }).page(undefined, 50),
      );
      table[label] = { summary, '50 clicks': list };
    }
  } finally {
    await readers.clickLog.close();
  }
  console.log('The Clicks page, with a warm cache, as the median of three:');
  console.table(table);
}

async function measureScan(): Promise<void> {
  const startedAt = performance.now();
  const env = { DATA_DIR: folder, DATABASE_URL: options.databaseUrl ?? '', TIME_ZONE: 'UTC' };
  const scan = new Measured(process.execPath, [BIN, 'scan'], env);
  let megabytes = 0;
  const watching = setInterval(() => (megabytes = scan.megabytes('peak') || megabytes), 100);
  const [summary] = await scan.printed(/^Counted clicks.*/).finally(() => clearInterval(watching));
  console.log(`A scan took ${Math.round((performance.now() - startedAt) / 1000)} s and ${megabytes} MB. ${summary}`);
}
