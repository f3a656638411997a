// Keeps a page open under load, and reports whether it stays smooth and its memory flat.
//   npx tsx bench/tab.ts [--minutes 10] [--rate 10000] [--page /trends?minutes=1440]
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { chromium, type Page } from '@playwright/test';
import { launchOptions } from '@/tests/e2e/support/chromium';

const BIN = join(import.meta.dirname, '../bin/adpulse.js');
const LOAD = ['--ads', '1000', '--cities', '340', '--users', '1000000'];
const SAMPLES = 10;

const { values: flags } = parseArgs({
  options: {
    minutes: { type: 'string', default: '10' },
    rate: { type: 'string', default: '10000' },
    page: { type: 'string', default: '/' },
  },
});
if (!(Number(flags.minutes) > 0 && Number(flags.rate) > 0)) throw new Error('--minutes and --rate must be above 0.');

const folder = mkdtempSync(join(tmpdir(), 'adpulse-tab-'));
const children: ChildProcess[] = [];

/** Runs away from any .env, so that it never touches a real store. */
function adpulse(...args: string[]): ChildProcess {
  const env = { NODE_ENV: 'production', DATA_DIR: folder, PORT: '0' } as const;
  const child = spawn(process.execPath, [BIN, ...args], { cwd: folder, env, stdio: ['ignore', 'ignore', 'pipe'] });
  children.push(child);
  return child;
}

function addressOf(server: ChildProcess): Promise<string> {
  let log = '';
  return new Promise((resolve, reject) => {
    server.stderr!.on('data', (text) => {
      const found = /AdPulse is at (http[^"\s]+)/.exec((log += text));
      if (found) resolve(found[1]!);
    });
    server.on('close', () => reject(new Error(`The server ended: ${log}`)));
  });
}

async function receivedBy(url: string): Promise<number> {
  return ((await (await fetch(`${url}/api/v1/status`)).json()) as { received: number }).received;
}

/** One row of the report: what happened in the tab over `seconds`, and what it then holds. */
async function sample(page: Page, url: string, seconds: number): Promise<Record<string, number>> {
  const devtools = await page.context().newCDPSession(page);
  await devtools.send('Performance.enable');
  const metric = async (name: string): Promise<number> =>
    (await devtools.send('Performance.getMetrics')).metrics.find((one) => one.name === name)!.value;

  const [received, busy, start] = [await receivedBy(url), await metric('TaskDuration'), performance.now()];
  const longTasks = await page.evaluate(async (ms) => {
    const durations: number[] = [];
    const observer = new PerformanceObserver((list) => durations.push(...list.getEntries().map((one) => one.duration)));
    observer.observe({ type: 'longtask' });
    await new Promise((resolve) => setTimeout(resolve, ms));
    observer.disconnect();
    return durations;
  }, seconds * 1000);
  const elapsed = (performance.now() - start) / 1000;
  const activity = {
    clicksPerSecond: Math.round(((await receivedBy(url)) - received) / elapsed),
    busyPercent: Math.round((((await metric('TaskDuration')) - busy) / elapsed) * 100),
    longTasks: longTasks.length,
    longestMs: Math.round(Math.max(0, ...longTasks)),
  };

  const liveness = await page.getByTestId('liveness').innerText();
  if (liveness !== 'Live') throw new Error(`The page says "${liveness}", so its figures mean nothing.`);
  await devtools.send('HeapProfiler.collectGarbage');
  const held = { heapMb: Math.round((await metric('JSHeapUsedSize')) / 1e5) / 10, nodes: await metric('Nodes') };
  await devtools.detach();
  return { ...activity, ...held };
}

const browser = await chromium.launch(launchOptions());
try {
  const url = await addressOf(adpulse('serve'));
  adpulse('simulate', '--target', url, '--rate', flags.rate, ...LOAD).stderr!.pipe(process.stderr);
  const page = await browser.newPage({ viewport: { width: 1360, height: 900 }, locale: 'en-US' });
  await page.goto(url + flags.page);
  await sleep(5000);

  const rows = [];
  for (let count = 1; count <= SAMPLES; count++) {
    rows.push(await sample(page, url, (Number(flags.minutes) * 60) / SAMPLES));
    console.error(`${count} of ${SAMPLES}: ${JSON.stringify(rows.at(-1))}`);
  }
  console.log(`${flags.page} for ${flags.minutes} min. A long task is one over 50 ms; the heap is after collection.`);
  console.table(rows);
} finally {
  await browser.close();
  const running = children.filter((child) => child.exitCode === null);
  await Promise.all(running.map((child) => (child.kill('SIGKILL'), once(child, 'close'))));
  rmSync(folder, { recursive: true, force: true });
}
