import { AppError } from '@/server/errors';
import type { Exported } from '@/server/output/export/day';
import { exportClicks } from '@/server/output/export/export';
import { withRuntime } from '@/server/runtime';
import { loadSettings } from '@/server/settings';
import { plural } from './plural';

export async function runExport(folder: string, { format }: { format: 'text' | 'json' }): Promise<void> {
  const exported = await withRuntime(loadSettings(), (runtime) => exportClicks(runtime, folder));
  if (!exported) throw new AppError('export_running', `Another process is exporting to ${folder}; try again later.`);
  console.log(format === 'json' ? JSON.stringify(exported) : describe(exported));
  if (exported.incomplete.length > 0)
    console.error(
      `The click log does not wholly cover these days, so they have no file: ${exported.incomplete.join(', ')}.`,
    );
}

function describe({ written, unchanged, removed, kept }: Exported): string {
  return [
    `Wrote ${plural(written.length, 'day')}, and found ${unchanged.length} unchanged.`,
    removed.length > 0 && `Removed ${plural(removed.length, 'day')} whose clicks were all taken out.`,
    kept.length > 0 &&
      `Kept ${plural(kept.length, 'day')} that retention has pruned since. Only erasures change those.`,
  ]
    .filter(Boolean)
    .join('\n');
}
