// Times reports over very many ads, and how long the clicks that arrive meanwhile wait: npx tsx bench/many-ads.ts --help
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Command } from 'commander';
import { createRuntime } from '@/server/runtime';
import { startServer } from '@/server/server';
import { parseSettings } from '@/server/settings';
import { fillHistory } from './history/fill';

const REPORTS = [
  'breakdown?by=ad&limit=50',
  'breakdown?by=advertiser',
  'leaders',
  'invalid-traffic?format=csv',
  'stats?format=csv',
];
const TOKEN = 'a-token-for-this-benchmark-only';

const options = new Command('npx tsx bench/many-ads.ts')
  .description('Fills one day by SQL, and sends a click every 20 ms while each report runs.')
  .option('--ads <n>', 'ads', Number, 200_000)
  .option('--database-url <url>', 'an empty MySQL database; by default SQLite')
  .parse()
  .opts<{ ads: number; databaseUrl?: string }>();

const folder = mkdtempSync(join(tmpdir(), 'adpulse-many-ads-'));
const given = { DATA_DIR: folder, DATABASE_URL: options.databaseUrl, ADMIN_TOKEN: TOKEN, ADMIN_PASSWORD: TOKEN };
const runtime = await createRuntime(parseSettings({ ...given, PORT: '0', LOG_LEVEL: 'error' }));
const { store } = runtime;
await fillHistory(store, { days: 1, cities: 1, ads: options.ads, minuteDays: 0 }, store.calendar.dayOf(Date.now()));
const { url, stop } = await startServer(runtime, { pages: false });

async function timed(path: string, init: RequestInit = {}): Promise<number> {
  const startedAt = performance.now();
  const response = await fetch(`${url}/api/v1/${path}`, { ...init, headers: { Authorization: `Bearer ${TOKEN}` } });
  const body = await response.text();
  if (!response.ok) throw new Error(`${path}: ${body}`);
  return Math.round(performance.now() - startedAt);
}

/** The client shares the server's thread, so a click's wait is counted from when it was due. */
async function longestWait(until: Promise<unknown>): Promise<number> {
  let [longest, isOver] = [0, false];
  void until.finally(() => (isOver = true));
  while (!isOver) {
    const dueAt = performance.now() + 20;
    await sleep(20);
    await timed('clicks', { method: 'POST', body: `${Date.now()} Beijing Beijing u${Math.round(dueAt)} 1` });
    longest = Math.max(longest, Math.round(performance.now() - dueAt));
  }
  return longest;
}

try {
  await longestWait(sleep(2000));
  const table: Record<string, object> = { 'no report': { 'longest wait of a click': await longestWait(sleep(3000)) } };
  for (const path of REPORTS) {
    const report = timed(path);
    table[path] = { 'longest wait of a click': await longestWait(report), report: await report };
  }
  console.log(`${options.ads} ads. Times are in milliseconds.`);
  console.table(table);
} finally {
  await stop();
  await store.close();
  rmSync(folder, { recursive: true });
}
