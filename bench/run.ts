import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { dirname } from 'node:path';
import { Argument, Command, Option } from 'commander';
import { type Course, drainProduct } from './lab/drain-product';
import { DATABASE_SETTINGS, type DatabaseName, startLab } from './lab/lab';
import { createLoad, type ShapeName, SHAPES } from './lab/load';
import { recount } from './lab/recount';
import { budgets } from './parts/budgets';
import { clickhouse } from './parts/clickhouse';
import { idle, importing, importMemory, smallCommands } from './parts/commands';
import { instances, rules } from './parts/costs';
import { floors } from './parts/floors';
import { freshness } from './parts/freshness';
import { growth } from './parts/growth';
import { exporting, outputTopic } from './parts/output';
import type { Bench, Part } from './parts/part';
import { flinkVariants, throughput } from './parts/throughput';

const PARTS: Record<string, Part> = {
  throughput,
  'flink-variants': flinkVariants,
  floors,
  clickhouse,
  rules,
  instances,
  import: importing,
  'import-memory': importMemory,
  'small-commands': smallCommands,
  idle,
  freshness,
  budgets,
  export: exporting,
  'output-topic': outputTopic,
  growth,
};

const command = new Command('npm run bench --')
  .description('Measures the built product beside Spark and Flink, on a Kafka and a MySQL of its own.')
  .addArgument(
    new Argument('[parts...]', 'what to measure').choices([...Object.keys(PARTS), 'all']).default(['throughput']),
  )
  .addOption(new Option('--shapes <shapes...>', 'the loads').choices(Object.keys(SHAPES)).default(Object.keys(SHAPES)))
  .option('--clicks <n>', 'clicks in a load', Number, 3_000_000)
  .option('--runs <n>', 'runs to take the median of', Number, 3)
  .option('--seconds <n>', 'how long steady loads and idling are measured', Number, 30)
  .option('--viewers <n>', 'clients on the overview', Number, 2000)
  .option('--no-peers', 'leave Spark and Flink out of throughput and freshness')
  .addOption(
    new Option('--database <name>', 'the server to start').choices(Object.keys(DATABASE_SETTINGS)).default('mysql'),
  )
  .option('--database-port <n>', 'use a MySQL that runs on this machine, whose root has no password', Number)
  .option('--out <file>', 'where the figures go, as JSON', '.cache/bench.json')
  .parse();
const { out, database, databasePort, ...options } = command.opts<
  Pick<Bench, 'clicks' | 'runs' | 'seconds' | 'viewers' | 'shapes' | 'peers'> & {
    out: string;
    database: DatabaseName;
    databasePort?: number;
  }
>();
const named = command.processedArgs[0] as string[];

// Through `exit`, so that the services and contenders are stopped.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

const lab = await startLab(database, databasePort);
const courses = new Map<ShapeName, Course>();
const baselines = new Map<ShapeName, number>();
const bench: Bench = {
  ...options,
  lab,
  async course(shape) {
    const load = createLoad(shape, options.clicks);
    if (!courses.has(shape)) courses.set(shape, { load, topic: await lab.fill(load), wanted: recount(load) });
    return courses.get(shape)!;
  },
  async baseline(shape) {
    if (!baselines.has(shape))
      baselines.set(shape, (await drainProduct(lab, await bench.course(shape))).clicksPerSecond);
    return baselines.get(shape)!;
  },
  recordBaseline: (shape, clicksPerSecond) => void baselines.set(shape, clicksPerSecond),
};

const machine = {
  cores: availableParallelism(),
  cpu: cpus()[0]?.model,
  node: process.version,
  mysql: !databasePort && database === 'mysql' ? DATABASE_SETTINGS.mysql : null,
  mariadb: !databasePort && database === 'mariadb' ? DATABASE_SETTINGS.mariadb : null,
};
const results: Record<string, object> = { machine, options };
mkdirSync(dirname(out), { recursive: true });
try {
  for (const name of named.includes('all') ? Object.keys(PARTS) : named) {
    results[name] = await PARTS[name]!(bench);
    console.dir({ [name]: results[name] }, { depth: null, breakLength: 120 });
    writeFileSync(out, `${JSON.stringify(results, null, 2)}\n`);
  }
} finally {
  await lab.stop();
}
