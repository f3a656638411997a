import { existsSync, mkdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

function findRoot(folder: string): string {
  const found = existsSync(join(folder, 'package.json')) || dirname(folder) === folder;
  return found ? folder : findRoot(dirname(folder));
}

const THIS_FILE = fileURLToPath(import.meta.url);

/** The package's folder, whether this runs from source or from dist/. */
export const PACKAGE_ROOT = findRoot(dirname(THIS_FILE));

/** A bundle has its workers beside it. Code that runs from source uses those in dist/. */
const WORKER_FOLDER = THIS_FILE.endsWith('.js') ? dirname(THIS_FILE) : join(PACKAGE_ROOT, 'dist');

/** The built form of `NAME.worker.ts`. */
export function workerPath(name: string): string {
  return join(WORKER_FOLDER, `${name}.worker.js`);
}

/**
 * Makes a folder and its missing parents. Node's own recursive mkdir loops for ever when a parent exists and still
 * answers "no such file", as a deleted folder or one under /proc does.
 */
export function makeFolder(path: string): void {
  const isFolder = (candidate: string): boolean =>
    statSync(candidate, { throwIfNoEntry: false })?.isDirectory() ?? false;
  if (isFolder(path)) return;
  if (dirname(path) !== path) makeFolder(dirname(path));
  try {
    mkdirSync(path);
  } catch (error) {
    // Another process may have made it meanwhile.
    if (!isFolder(path)) throw error;
  }
}
