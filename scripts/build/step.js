import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../shell.js';

const STAMPS = join(ROOT, '.cache/stamps');

function filesUnder(path) {
  if (!existsSync(join(ROOT, path))) return [];
  if (!statSync(join(ROOT, path)).isDirectory()) return [path];
  return readdirSync(join(ROOT, path))
    .sort()
    .flatMap((name) => filesUnder(join(path, name)));
}

function fingerprint(inputs) {
  const hash = createHash('sha256').update(process.versions.modules);
  for (const file of inputs.flatMap(filesUnder)) hash.update(file).update(readFileSync(join(ROOT, file)));
  return hash.digest('hex');
}

/** Notes that a step's output is up to date. */
export function markDone({ name, inputs }, made = fingerprint(inputs)) {
  mkdirSync(STAMPS, { recursive: true });
  writeFileSync(join(STAMPS, name), made);
}

/** Does the work unless `output` exists and was made from the same inputs. */
export async function step({ name, inputs, output }, work) {
  const stamp = join(STAMPS, name);
  const wanted = fingerprint(inputs);
  if (existsSync(join(ROOT, output)) && existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return;
  console.error(`Preparing ${name}…`);
  rmSync(stamp, { force: true });
  await work();
  markDone({ name, inputs }, wanted);
}
