import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { median, ratio } from '@/bench/lab/figures';
import { createLoad, type Load, loadText, TIME_ZONE } from '@/bench/lab/load';
import { BIN, kafkaSettings, withFolder, withProduct } from '@/bench/lab/product';
import { execute } from '@/scripts/services/service';
import type { Part } from './part';

const SETTLE_MS = 15_000;

async function timed(folder: string, ...args: string[]): Promise<{ ms: number; output: string }> {
  const startedAt = performance.now();
  const settings = [`DATA_DIR=${folder}`, `TIME_ZONE=${TIME_ZONE}`, 'DATABASE_URL='];
  const output = await execute('env', [...settings, process.execPath, BIN, ...args, '--format', 'json']);
  return { ms: performance.now() - startedAt, output };
}

async function writeLoad(folder: string, load: Load): Promise<string> {
  const file = join(folder, 'clicks.log');
  await pipeline(loadText(load), createWriteStream(file));
  return file;
}

/** `import` into SQLite, from the start of the process to its end, against the Kafka path. */
export const importing: Part = async (bench) => {
  const results: Record<string, object> = {};
  for (const shape of bench.shapes) {
    const { load, wanted } = await bench.course(shape);
    const { ms, output } = await withFolder(async (folder) => timed(folder, 'import', await writeLoad(folder, load)));
    const { counted } = JSON.parse(output) as { counted: number };
    if (counted !== wanted.counted)
      throw new Error(`The import's figure is void: ${counted} counted, not ${wanted.counted}`);
    const clicksPerSecond = Math.round((load.size * 1000) / ms);
    results[shape] = { clicksPerSecond, toKafkaPath: ratio(clicksPerSecond, await bench.baseline(shape)) };
  }
  return results;
};

/** A thousand clicks into a new store, and their report. */
export const smallCommands: Part = async () => {
  const runs: { importMs: number; reportMs: number }[] = [];
  for (let run = 0; run < 5; run++) {
    await withFolder(async (folder) => {
      const importMs = (await timed(folder, 'import', await writeLoad(folder, createLoad('narrow', 1000)))).ms;
      runs.push({ importMs, reportMs: (await timed(folder, 'report', 'stats')).ms });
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
