// Times every page's data against months of stored counts: npx tsx bench/history.ts --help
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { EVERYTHING } from '@/lib/access';
import { HOUR_MS } from '@/lib/days';
import type { ViewName } from '@/lib/views';
import type { Filter } from '@/lib/views/filter';
import { ClickLog } from '@/server/click-log/click-log';
import { keepSums } from '@/server/dashboard/keep-sums';
import { dashboardViews } from '@/server/dashboard/views';
import { NeedsClickLog } from '@/server/errors';
import { parseSettings } from '@/server/settings';
import { findLatestDay } from '@/server/store/dashboard/days';
import { Store } from '@/server/store/store';
import { fillHistory, type HistorySize } from './history/fill';

const RUNS = 3;
const TARGETS_MS = { today: 200, yesterday: 200, '30d': 1000 };

const FILTERS: Record<string, Filter> = {
  none: {},
  province: { province: 'Jiangsu' },
  city: { province: 'Jiangsu', city: 'Nanjing' },
  ad: { adId: '7' },
  advertiser: { advertiser: 'Advertiser 7' },
  type: { adType: 'Type 2' },
};

const PAGES: [label: string, view: ViewName, params?: object][] = [
  ['overview', 'overview'],
  ['comparison', 'comparison'],
  ['regions', 'regions'],
  ['regions by city', 'regions', { by: 'city' }],
  ['regions by ad', 'regions', { by: 'ad' }],
  ['regions by area', 'regions', { by: 'area' }],
  ['ads', 'regions', { by: 'ad', compared: true }],
  ['advertisers', 'regions', { by: 'advertiser', compared: true }],
  ['top 10', 'top', { n: 10 }],
  ['trends', 'trends'],
  ['trends, 24 hours', 'trends', { minutes: 1440 }],
  ['trends by province', 'trends', { by: 'province' }],
  ['invalid traffic', 'invalidTraffic', { by: 'ad' }],
  ['one ad', 'ad', { adId: '8' }],
];

const options = new Command('npx tsx bench/history.ts')
  .description('Fills a store by SQL, unless it has counts already, and times each view under each filter.')
  .option('--days <n>', 'days stored', Number, 90)
  .option('--cities <n>', 'cities, each with clicks on every ad every day', Number, 340)
  .option('--ads <n>', 'ads', Number, 1000)
  .option('--minute-days <n>', 'days that also have every minute', Number, 2)
  .option('--database-url <url>', 'a MySQL database to use and keep; by default SQLite')
  .option('--data-dir <folder>', 'a folder for SQLite to use and keep; by default a scratch one')
  .parse()
  .opts<HistorySize & { databaseUrl?: string; dataDir?: string }>();

const folder = options.dataDir ?? mkdtempSync(join(tmpdir(), 'adpulse-history-'));
const settings = parseSettings({ DATA_DIR: folder, DATABASE_URL: options.databaseUrl, TIME_ZONE: 'UTC' });
const store = await Store.create(settings);
try {
  const today = store.calendar.dayOf(Date.now());
  if ((await store.read((db) => findLatestDay(db, today))) === null) {
    console.error('Filling the store…');
    await fillHistory(store, options, today);
    // As a server does a minute after the last write.
    await keepSums(store, { now: Date.now() + HOUR_MS, share: 1 });
  }
  for (const [range, targetMs] of Object.entries(TARGETS_MS)) await measure(range, targetMs);
} finally {
  await store.close();
  if (!options.dataDir) rmSync(folder, { recursive: true });
}

async function measure(range: string, targetMs: number): Promise<void> {
  const views = dashboardViews({ store, clickLog: new ClickLog(settings) });
  const table: Record<string, Record<string, number>> = {};
  for (const [label, name, params] of PAGES) {
    const view = views.find((each) => each.name === name)!;
    table[label] = {};
    for (const [filterName, filter] of Object.entries(FILTERS)) {
      const given = view.params.parse({ range, ...params, ...filter });
      try {
        table[label][filterName] = await medianMs(() => store.read((db) => view.load(db, given, EVERYTHING)));
      } catch (error) {
        // This history has no click log. bench/click-log.ts times the answers that need one.
        if (!(error instanceof NeedsClickLog)) throw error;
      }
    }
  }
  const times = Object.values(table).flatMap(Object.values);
  const over = times.filter((ms) => ms >= targetMs).length;
  console.log(`${range}: milliseconds by filter, median of ${RUNS}. ${over} of ${times.length} miss ${targetMs} ms.`);
  console.table(table);
}

async function medianMs(work: () => Promise<unknown>): Promise<number> {
  const times: number[] = [];
  while (times.length < RUNS) {
    const startedAt = performance.now();
    await work();
    times.push(performance.now() - startedAt);
  }
  return Math.round(times.sort((a, b) => a - b)[RUNS >> 1]!);
}
