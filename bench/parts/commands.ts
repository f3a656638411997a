import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { median, ratio } from '@/bench/lab/figures';
import { createLoad, type Load, loadText, TIME_ZONE } from '@/bench/lab/load';
import { BIN, kafkaSettings, withFolder, withProduct } from '@/bench/lab/product';
import { type Recount, recount } from '@/bench/lab/recount';
import { execute } from '@/scripts/services/service';
import type { Part } from './part';

/** V8 gives back the memory of a start in its first idle minute, which is work that does not recur. */
const SETTLE_MS = 60_000;

/** Loaded before the command, so that it prints its own peak. `maxRSS` would include the process it was forked from. */
const REPORT_PEAK = `data:text/javascript,${encodeURIComponent(`
  import { readFileSync } from 'node:fs';
  process.on('exit', () => console.log(readFileSync('/proc/self/status', 'utf8').match(/VmHWM:\\s+(\\d+)/)[1]));`)}`;

interface Timed {
  ms: number;
  peakMegabytes: number;
  json: string;
}

/** With no `databaseUrl`, on a SQLite store in the folder. */
async function timed(folder: string, args: string[], databaseUrl: string = ''): Promise<Timed> {
  const startedAt = performance.now();
  const settings = [`DATA_DIR=${folder}`, `TIME_ZONE=${TIME_ZONE}`, `DATABASE_URL=${databaseUrl}`];
  const command = [process.execPath, '--import', REPORT_PEAK, BIN, ...args, '--format', 'json'];
  const lines = (await execute('env', [...settings, ...command])).trim().split('\n');
  const peakMegabytes = Math.round(Number(lines.pop()) / 1024);
  return { ms: performance.now() - startedAt, peakMegabytes, json: lines.join('\n') };
}

async function writeLoad(folder: string, load: Load): Promise<string> {
  const file = join(folder, 'clicks.log');
  await pipeline(loadText(load), createWriteStream(file));
  return file;
}

/** Into a new store, from the start of the process to its end. */
async function importLoad(
  load: Load,
  wanted: Recount,
  databaseUrl?: string,
): Promise<{ clicksPerSecond: number; peakMegabytes: number }> {
  const run = await withFolder(async (folder) => timed(folder, ['import', await writeLoad(folder, load)], databaseUrl));
  const { counted } = JSON.parse(run.json) as { counted: number };
  if (counted !== wanted.counted)
    throw new Error(`The import's figure is void: ${counted} counted, not ${wanted.counted}`);
  return { clicksPerSecond: Math.round((load.size * 1000) / run.ms), peakMegabytes: run.peakMegabytes };
}

export const importing: Part = async (bench) => {
  const results: Record<string, object> = {};
  for (const shape of bench.shapes) {
    const { load, wanted } = await bench.course(shape);
    const rates: number[] = [];
    while (rates.length < bench.runs)
      rates.push((await bench.lab.withDatabase(({ url }) => importLoad(load, wanted, url))).clicksPerSecond);
    const fromKafka = Math.round(await bench.baseline(shape));
    results[shape] = {
      mysql: { clicksPerSecond: median(rates), fromKafka, toKafkaPath: ratio(median(rates), fromKafka) },
      sqlite: await importLoad(load, wanted),
    };
  }
  return results;
};

/** Files of a third and of ten thirds of the load's size. */
export const importMemory: Part = async ({ clicks }) => {
  const results: Record<string, object> = {};
  for (const thirds of [1, 10]) {
    const load = createLoad('wide', Math.round((clicks * thirds) / 3));
    results[`${load.size} lines`] = await importLoad(load, recount(load));
  }
  return results;
};

/** A thousand clicks into a new store, and their report. */
export const smallCommands: Part = async () => {
  const runs: { importMs: number; reportMs: number }[] = [];
  for (let run = 0; run < 5; run++) {
    await withFolder(async (folder) => {
      const importMs = (await timed(folder, ['import', await writeLoad(folder, createLoad('narrow', 1000))])).ms;
      runs.push({ importMs, reportMs: (await timed(folder, ['report', 'stats'])).ms });
    });
  }
  return {
    importMs: Math.round(median(runs.map((run) => run.importMs))),
    reportMs: Math.round(median(runs.map((run) => run.reportMs))),
  };
};

/** A server in a consumer group, with no clicks and no viewer. */
export const idle: Part = async ({ lab, seconds }) => {
  const topic = await lab.newTopic();
  return lab.withDatabase(({ url }) =>
    withProduct(kafkaSettings(lab.brokers, topic, url), async ({ process }) => {
      await sleep(SETTLE_MS);
      const before = process.cpuSeconds();
      await sleep(seconds * 1000);
      return {
        percentOfACore: ratio((process.cpuSeconds() - before) * 100, seconds),
        megabytes: process.megabytes('now'),
      };
    }),
  );
};
