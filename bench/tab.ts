// Keeps a page open under load, and reports whether it stays smooth and its memory flat.
//   npx tsx bench/tab.ts [--minutes 10] [--rate 10000] [--page /trends?minutes=1440]
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { chromium, type Page } from '@playwright/test';
import { launchOptions } from '@/tests/e2e/support/chromium';
import { progress } from './lab/figures';
import { Measured } from './lab/measured';
import { BIN, withProduct } from './lab/product';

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

async function watch(page: Page, url: string): Promise<void> {
  await page.goto(url + flags.page);
  await sleep(5000);
  const rows = [];
  for (let count = 1; count <= SAMPLES; count++) {
    rows.push(await sample(page, url, (Number(flags.minutes) * 60) / SAMPLES));
    progress(`${count} of ${SAMPLES}`, rows.at(-1)!);
  }
  console.log(`${flags.page} for ${flags.minutes} min. A long task is one over 50 ms; the heap is after collection.`);
  console.table(rows);
}

await withProduct({}, async ({ url }) => {
  const browser = await chromium.launch(launchOptions());
  const simulator = new Measured(process.execPath, [BIN, 'simulate', '--target', url, '--rate', flags.rate, ...LOAD]);
  try {
    await watch(await browser.newPage({ viewport: { width: 1360, height: 900 }, locale: 'en-US' }), url);
  } finally {
    await Promise.all([browser.close(), simulator.stop()]);
  }
});
