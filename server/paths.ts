import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

function findRoot(folder: string): string {
  const found = existsSync(join(folder, 'package.json')) || dirname(folder) === folder;
  return found ? folder : findRoot(dirname(folder));
}

/** The package's folder, whether this runs from source or from dist/. */
export const PACKAGE_ROOT = findRoot(dirname(fileURLToPath(import.meta.url)));

/** The built form of `NAME.worker.ts`. */
export function workerPath(name: string): string {
  return join(PACKAGE_ROOT, 'dist', `${name}.worker.js`);
}
