import { readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ROOT } from '../shell.js';

/** Bundles the command line as dist/cli.js, and each server/**\/NAME.worker.ts as dist/NAME.worker.js. */
export async function bundleServer() {
  const { build } = await import('esbuild');
  const workers = readdirSync(join(ROOT, 'server'), { recursive: true })
    .filter((file) => file.endsWith('.worker.ts'))
    .map((file) => ({ in: join('server', file), out: basename(file, '.ts') }));
  rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
  await build({
    absWorkingDir: ROOT,
    entryPoints: [{ in: 'server/cli/main.ts', out: 'cli' }, ...workers],
    outdir: 'dist',
    bundle: true,
    // Each command loads only its own chunks, which keeps a small import or report quick.
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    packages: 'external',
    logLevel: 'warning',
  });
}
