// ClickHouse, as the ceiling. It applies no cap and is not exactly once, so it does less than the other contenders.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Course } from '@/bench/lab/drain-product';
import { type Drain, medianDrain, progress, ratio } from '@/bench/lab/figures';
import { Measured } from '@/bench/lab/measured';
import { PEERS } from '@/bench/lab/peers';
import { withFolder } from '@/bench/lab/product';
import { execute } from '@/scripts/services/service';
import type { Part } from './part';

const FOLDER = join(PEERS, 'clickhouse');
const PYTHON = join(FOLDER, 'target/bin/python');

export const clickhouse: Part = async (bench) => {
  if (!existsSync(PYTHON)) await execute('python3', ['-m', 'venv', join(FOLDER, 'target')]);
  await execute(PYTHON, ['-m', 'pip', 'install', '--quiet', '--requirement', join(FOLDER, 'requirements.txt')]);
  const results: Record<string, object> = {};
  for (const shape of bench.shapes) {
    const drains: Drain[] = [];
    for (let run = 1; run <= bench.runs; run++) {
      drains.push(await drain(bench.lab.brokers, await bench.course(shape)));
      progress(`${shape} ${run} clickhouse`, drains.at(-1)!);
    }
    const theirs = medianDrain(drains);
    results[shape] = { ...theirs, ourSpeed: ratio(await bench.baseline(shape), theirs.clicksPerSecond) };
  }
  return results;
};

function drain(brokers: string, { load, topic }: Course): Promise<Drain> {
  return withFolder(async (folder) => {
    const job = new Measured(PYTHON, [join(FOLDER, 'job.py'), brokers, topic, folder, `${load.size}`]);
    try {
      const timeOf = (line: RegExp): Promise<number> => job.printed(line).then(() => performance.now());
      const [startedAt, doneAt, [, totals]] = await Promise.all([
        timeOf(/^started$/),
        timeOf(/^done$/),
        job.printed(/^totals (.*)/),
      ]);
      return {
        clicksPerSecond: (load.size * 1000) / (doneAt - startedAt),
        cpuSeconds: job.cpuSeconds(),
        databaseCpuSeconds: 0,
        peakMegabytes: job.megabytes('peak'),
        differences: totals!
          .split(' ')
          .flatMap((total) => (Number(total) === load.size ? [] : `${total} clicks, not ${load.size}`)),
      };
    } finally {
      await job.stop();
    }
  });
}
