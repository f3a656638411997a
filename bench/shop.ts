// Shop reports beside Spark SQL, on one simulated data set: npx tsx bench/shop.ts [--rows 10000000]
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Command } from 'commander';
import { Calendar } from '@/lib/calendar';
import { FILE_KINDS, type FileKind, REPORT_NAMES, type ReportName } from '@/lib/shop/kinds';
import type { Reports } from '@/lib/shop/results';
import { writeShopFiles } from '@/server/simulator/shop/shop-files';
import { progress, ratio } from './lab/figures';
import { PEERS, withPeer } from './lab/peers';
import { BIN, withFolder } from './lab/product';

/** The same as in peers/spark/shop-reports.sql. */
const FLOW = '1,2,3,4,5,6';
const TARGET = { megabytes: 2048, timesFaster: 3 };

/** What both contenders compute. Rates and shares follow from these. */
const COMPARED: Record<Exclude<ReportName, 'weighted' | 'users'>, string[]> = {
  categories: ['categoryId', 'clicks', 'orders', 'pays'],
  sessions: ['categoryId', 'sessionId', 'clicks'],
  flow: ['from', 'to', 'views', 'jumps'],
  areas: ['area', 'rank', 'productId', 'productName', 'clicks', 'cities', 'city'],
  lengths: ['bucket', 'sessions'],
  depths: ['bucket', 'sessions'],
  sample: ['sessionId', 'seconds', 'steps'],
};

interface Run {
  seconds: number;
  peakMegabytes: number;
  reports: Reports;
}

const secondsSince = (start: number): number => ratio(performance.now() - start, 1000);

/** The peaks of a process and of its children, by process id. */
function peaksOf(pid: number): [number, number][] {
  try {
    const kilobytes = Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]);
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
    return kilobytes ? [[pid, kilobytes / 1024], ...children.flatMap((child) => peaksOf(Number(child)))] : [];
  } catch {
    return []; // It has ended.
  }
}

/** The whole command, from its start until the results are stored and printed. */
async function runProduct(folder: string, paths: Record<FileKind, string>): Promise<Run> {
  const args = [BIN, 'shop', 'run', '--flow', FLOW, '--format', 'json'];
  const env = { ...process.env, DATA_DIR: join(folder, 'data'), DATABASE_URL: '', TIME_ZONE: 'UTC' };
  const start = performance.now();
  const running = promisify(execFile)(
    process.execPath,
    [...args, ...FILE_KINDS.flatMap((kind) => [`--${kind}`, paths[kind]])],
    { env, cwd: folder },
  );
  const peaks = new Map<number, number>();
  const watching = setInterval(() => peaksOf(running.child.pid!).forEach((peak) => peaks.set(...peak)), 50);
  const { stdout } = await running.finally(() => clearInterval(watching));
  const peakMegabytes = Math.round([...peaks.values()].reduce((sum, peak) => sum + peak, 0));
  return { seconds: secondsSince(start), peakMegabytes, reports: JSON.parse(stdout) };
}

/** Timed from when its session is ready, so starting the JVM and Spark does not count against it. */
function runSpark(folder: string): Promise<Run> {
  const output = join(folder, 'spark.json');
  const args = (): string[] => [join(PEERS, 'spark/shop-reports.sql'), folder, output];
  return withPeer('shop', args, async (job) => {
    await job.printed(/^started$/);
    const start = performance.now();
    await job.printed(/^done$/);
    const seconds = secondsSince(start);
    return { seconds, peakMegabytes: job.megabytes('peak'), reports: JSON.parse(readFileSync(output, 'utf8')) };
  });
}

/** A report as text, whatever the order of its rows. Spark leaves out an empty bucket. */
function canonical(reports: Reports, name: keyof typeof COMPARED): string {
  const rows = reports[name]
    .filter((row) => !('sessions' in row) || row.sessions > 0)
    .map((row) =>
      'cities' in row ? { ...row, cities: row.cities.toSorted((a, b) => (a.city < b.city ? -1 : 1)) } : row,
    );
  return rows
    .map((row) => JSON.stringify(row, COMPARED[name]))
    .sort()
    .join();
}

const { rows, peer } = new Command('npx tsx bench/shop.ts')
  .description('Measures the built shop reports beside the same reports in Spark SQL.')
  .option('--rows <n>', 'rows in the visit log', Number, 10_000_000)
  .option('--no-peer', 'leave Spark out')
  .parse()
  .opts<{ rows: number; peer: boolean }>();

await withFolder(async (folder) => {
  const days = { start: Date.UTC(2026, 0, 1), end: Date.UTC(2026, 0, 8) };
  const paths = await writeShopFiles(folder, { rows, seed: 1, calendar: new Calendar('UTC'), ...days });
  const { reports: ours, ...adpulse } = await runProduct(folder, paths);
  progress('adpulse', adpulse);
  const figures = { rows, cores: availableParallelism(), cpu: cpus()[0]?.model, adpulse };
  if (!peer) return console.log(JSON.stringify(figures, null, 2));

  const { reports: theirs, ...spark } = await runSpark(folder);
  const differing = REPORT_NAMES.filter((name) => name !== 'weighted' && name !== 'users').filter(
    (name) => ours[name].length === 0 || canonical(ours, name) !== canonical(theirs, name),
  );
  const timesFaster = ratio(spark.seconds, adpulse.seconds);
  const meetsTarget = adpulse.peakMegabytes <= TARGET.megabytes && timesFaster >= TARGET.timesFaster;
  console.log(JSON.stringify({ ...figures, spark, timesFaster, meetsTarget, differing }, null, 2));
  if (differing.length > 0) process.exitCode = 1;
});
