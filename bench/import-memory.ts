// The peak memory of `adpulse import` at several file sizes. Needs a build: npx tsx bench/import-memory.ts
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { Command, Option } from 'commander';
import { execute } from '@/scripts/services/service';
import { createLoad, loadText, type ShapeName, SHAPES, TIME_ZONE } from './lab/load';
import { BIN, withFolder } from './lab/product';

/** Loaded before the command, so that the process itself says how high it ever got. */
const REPORT_PEAK = `data:text/javascript,process.on('exit', () => console.log(process.resourceUsage().maxRSS))`;

const { lines, shape } = new Command('npx tsx bench/import-memory.ts')
  .option('--lines <counts...>', 'the sizes of the files', ['1000000', '10000000'])
  .addOption(new Option('--shape <shape>', 'the load').choices(Object.keys(SHAPES)).default('narrow'))
  .parse()
  .opts<{ lines: string[]; shape: ShapeName }>();

for (const size of lines.map(Number)) {
  await withFolder(async (folder) => {
    const file = join(folder, 'clicks.log');
    await pipeline(loadText(createLoad(shape, size)), createWriteStream(file));
    const settings = [`DATA_DIR=${folder}`, `TIME_ZONE=${TIME_ZONE}`, 'DATABASE_URL='];
    const command = [process.execPath, '--import', REPORT_PEAK, BIN, 'import', file, '--format', 'json'];
    const startedAt = performance.now();
    const [summary = '', kilobytes] = (await execute('env', [...settings, ...command])).trim().split('\n');
    const seconds = Math.round(performance.now() - startedAt) / 1000;
    const { counted, filtered } = JSON.parse(summary) as { counted: number; filtered: number };
    if (counted + filtered !== size) throw new Error(`The figure is void: ${summary} for ${size} lines`);
    console.log(JSON.stringify({ lines: size, shape, peakMegabytes: Math.round(Number(kilobytes) / 1024), seconds }));
  });
}
