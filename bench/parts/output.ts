import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { drainProduct } from '@/bench/lab/drain-product';
import { latency, ratio } from '@/bench/lab/figures';
import type { Database } from '@/bench/lab/lab';
import { PEERS, withPeer } from '@/bench/lab/peers';
import { BIN, kafkaSettings, withFolder, withProduct } from '@/bench/lab/product';
import { produceSteadily } from '@/bench/lab/steady-producer';
import type { PipelineReport } from '@/lib/schemas/pipeline';
import type { Bench, Part } from './part';

const WARM_UP_SECONDS = 15;

/** What the output topic costs a backlog, and whether it keeps up with 10,000 clicks per second. */
export const outputTopic: Part = async (bench) => {
  const without = await bench.baseline('wide');
  const settings = { KAFKA_OUTPUT_TOPIC: await bench.lab.newTopic() };
  const { clicksPerSecond } = await drainProduct(bench.lab, await bench.course('wide'), { settings });
  return {
    clicksPerSecond: { without: Math.round(without), with: Math.round(clicksPerSecond) },
    share: ratio(clicksPerSecond, without),
    steady: await steadyLag(bench),
  };
};

async function steadyLag({ lab, seconds }: Bench): Promise<object> {
  const [input, output] = [await lab.newTopic(), await lab.newTopic()];
  return lab.withDatabase((database) =>
    withProduct({ ...kafkaSettings(lab.brokers, input, database.url), KAFKA_OUTPUT_TOPIC: output }, async ({ url }) => {
      const producing = produceSteadily(lab.brokers, input, WARM_UP_SECONDS + seconds, []);
      await sleep(WARM_UP_SECONDS * 1000);
      const reports: PipelineReport[] = [];
      for (const end = Date.now() + seconds * 1000; Date.now() < end; await sleep(1000))
        reports.push((await (await fetch(`${url}/api/v1/pipeline`)).json()) as PipelineReport);
      await producing;
      const unsent = reports.map((report) => report.output!.unsent);
      return {
        unsent: { ...latency(unsent), first: unsent[0], last: unsent.at(-1) },
        lastInputLag: reports.at(-1)!.kafka.lag,
      };
    }),
  );
}

/** Exports the wide load, reads the folder with Spark as a partitioned table, and compares that with `ad_stat`. */
export const exporting: Part = async (bench) => {
  let figures = {};
  async function afterwards(database: Database, settings: Record<string, string>): Promise<void> {
    await withFolder(async (DATA_DIR) => {
      const [folder, sumsFile] = [join(DATA_DIR, 'export'), join(DATA_DIR, 'sums.json')];
      async function timeExport(): Promise<number> {
        const start = performance.now();
        await promisify(execFile)(process.execPath, [BIN, 'export', folder], {
          env: { ...process.env, ...settings, DATA_DIR },
          cwd: DATA_DIR,
        });
        return ratio(performance.now() - start, 1000);
      }
      const seconds = { first: await timeExport(), unchanged: await timeExport() };
      const args = (): string[] => [join(PEERS, 'spark/read-export.sql'), folder, sumsFile];
      await withPeer('shop', args, (job) => job.printed(/^done$/));
      const { sums } = JSON.parse(readFileSync(sumsFile, 'utf8')) as { sums: object[] };
      const stored = await database.query('SELECT date, province, city, ad_id, click_count FROM ad_stat');
      const [theirs, ours] = [sums.map(Object.values), stored].map((rows) => rows.map(String).sort().join('\n'));
      if (theirs !== ours || stored.length === 0)
        throw new Error('What Spark reads from the export differs from ad_stat');
      figures = { clicks: bench.clicks, seconds, rowsThatAgree: stored.length };
    });
  }
  await drainProduct(bench.lab, await bench.course('wide'), { afterwards });
  return figures;
};
