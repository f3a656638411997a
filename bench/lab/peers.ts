import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execute } from '@/scripts/services/service';
import { withRuntime } from '@/server/runtime';
import { parseSettings } from '@/server/settings';
import type { Course } from './drain-product';
import type { Drain } from './figures';
import type { Database, Lab } from './lab';
import { adId, type Load, SHAPES, TIME_ZONE } from './load';
import { cpuSeconds, Measured } from './measured';
import { withFolder } from './product';
import { differences } from './recount';

export const PEERS = join(import.meta.dirname, '../peers');
/** Each heap holds its job's state or cached table with room to spare. */
const JOBS = {
  spark: { engine: 'spark', mainClass: 'SparkJob', heap: '2g' },
  flink: { engine: 'flink', mainClass: 'FlinkJob', heap: '2g' },
  shop: { engine: 'spark', mainClass: 'ShopJob', heap: '4g' },
} as const;
const OPENED =
  'java.lang java.lang.invoke java.io java.net java.nio java.util java.util.concurrent sun.nio.ch sun.util.calendar';
/** With the collector that favours throughput. */
const JVM = ['-XX:+UseParallelGC', ...OPENED.split(' ').map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`)];

type JobName = keyof typeof JOBS;
type Engine = (typeof JOBS)[JobName]['engine'];
export type Peer = 'spark' | `flink-${'text' | 'narrow' | 'no-users'}`;

const built = new Map<Engine, Promise<string>>();

/** Fetches the jars, compiles the job and resolves to its class path. */
async function build(engine: Engine): Promise<string> {
  const folder = join(PEERS, engine);
  const jars = join(folder, 'target/jars');
  const classes = join(folder, 'target/classes');
  if (!existsSync(classes)) {
    await execute('mvn', [
      '-B',
      '-q',
      '-f',
      join(folder, 'pom.xml'),
      'dependency:copy-dependencies',
      `-DoutputDirectory=${jars}`,
    ]);
  }
  const sources = readdirSync(folder)
    .filter((file) => file.endsWith('.java'))
    .map((file) => join(folder, file));
  await execute('javac', ['-proc:none', '-d', classes, '-cp', `${jars}/*`, join(PEERS, 'Bulk.java'), ...sources]);
  return `${classes}:${jars}/*`;
}

/** Runs a job for the length of the work. It prints `started` at its first click and `done` after its last write. */
export async function withPeer<T>(
  name: JobName,
  args: (folder: string) => string[],
  work: (job: Measured) => Promise<T>,
): Promise<T> {
  const { engine, mainClass, heap } = JOBS[name];
  if (!built.has(engine)) built.set(engine, build(engine));
  const classPath = await built.get(engine)!;
  return withFolder(async (folder) => {
    const job = new Measured('java', [
      ...JVM,
      `-Xmx${heap}`,
      `-Djava.io.tmpdir=${folder}`,
      '-cp',
      classPath,
      mainClass,
      ...args(folder),
    ]);
    try {
      return await work(job);
    } finally {
      await job.stop();
    }
  });
}

export async function createTextTables(database: Database): Promise<void> {
  await database.query(readFileSync(join(PEERS, 'schema.sql'), 'utf8'));
}

/** AdPulse's tables, with the load's names and minutes entered and no counts. */
async function createNarrowTables(database: Database, load: Load): Promise<void> {
  const { ads } = SHAPES[load.shape];
  const minutes = Math.ceil((load.timeOf(load.size) - load.timeOf(0)) / 60_000);
  const clicks = Array.from({ length: Math.max(ads, load.places.length, minutes) }, (_, index) => ({
    ...load.places[index % load.places.length]!,
    time: load.timeOf(0) + (index % minutes) * 60_000,
    user: 'nobody',
    ad: adId(index % ads),
    ip: null,
  }));
  await withRuntime(
    parseSettings({ DATABASE_URL: database.url, TIME_ZONE, DAILY_CLICK_CAP: '1000000' }),
    ({ pipeline }) => pipeline.submit({ source: 'simulator', clicks, rejections: [] }),
  );
  for (const table of ['user_ad_days', 'city_ad_days', 'province_ad_days', 'ad_minutes']) {
    await database.query(`DELETE FROM ${table}`);
  }
}

/** Timed from the job's first click, so starting the JVM and the cluster does not count against it. */
export function drainPeer(lab: Lab, { load, topic, wanted }: Course, peer: Peer): Promise<Drain> {
  return lab.withDatabase(async (database) => {
    await (peer === 'flink-narrow' ? createNarrowTables(database, load) : createTextTables(database));
    const own = (folder: string): string[] => (peer === 'spark' ? [folder, 'drain'] : [peer.replace('flink-', '')]);
    const args = (folder: string): string[] => [lab.brokers, topic, database.jdbcUrl, ...own(folder)];
    const figures = await withPeer(peer === 'spark' ? 'spark' : 'flink', args, async (job) => {
      const databaseCpu = cpuSeconds(lab.databasePid);
      const timeOf = (line: RegExp): Promise<number> => job.printed(line).then(() => performance.now());
      const [startedAt, doneAt] = await Promise.all([timeOf(/^started$/), timeOf(/^done$/)]);
      return {
        clicksPerSecond: (load.size * 1000) / (doneAt - startedAt),
        cpuSeconds: job.cpuSeconds(),
        databaseCpuSeconds: cpuSeconds(lab.databasePid) - databaseCpu,
        peakMegabytes: job.megabytes('peak'),
      };
    });
    return { ...figures, differences: await differences(database, wanted, peer !== 'flink-no-users') };
  });
}
