import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { backUp } from '@/server/backup/back-up';
import { restore } from '@/server/backup/restore-backup';
import { parseSettings } from '@/server/settings';
import { openRuntime, scratchFolder, testEnv } from '@/tests/support/runtime';

export const newFile = () => join(scratchFolder(), 'adpulse.backup.gz');

export function readLines(file) {
  const lines = gunzipSync(readFileSync(file)).toString().trimEnd().split('\n');
  return lines.map((line) => JSON.parse(line));
}

export function writeLines(file, lines) {
  writeFileSync(file, gzipSync(lines.map((line) => `${JSON.stringify(line)}\n`).join(''), { level: 1 }));
}

export async function backupOf(runtime) {
  const file = newFile();
  await backUp(runtime.settings, file);
  return file;
}

export async function restored(file, engine) {
  const env = testEnv(engine);
  await restore(parseSettings(env), file);
  return openRuntime(env);
}
