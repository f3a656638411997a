// The files in DATA_DIR/links. They hold a key and visitors' addresses, so only their owner may read them.
import { randomUUID } from 'node:crypto';
import { mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { messageOf } from '@/server/errors';
import type { Logger } from '@/server/logger';

/** A reader finds the whole file or the one before it. */
export async function save(path: string, value: unknown): Promise<void> {
  const partial = join(dirname(path), `partial-${randomUUID()}`);
  await mkdir(dirname(path), { recursive: true });
  try {
    await writeFile(partial, JSON.stringify(value), { mode: 0o600, flush: true });
    await rename(partial, path);
  } finally {
    await rm(partial, { force: true });
  }
}

export async function readSaved<T>(path: string, log: Logger): Promise<T | undefined> {
  try {
    return JSON.parse(await readFile(path, 'utf8')) as T;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') log.warn(`${path} cannot be read (${messageOf(error)}).`);
    return undefined;
  }
}

/** Reads and removes the files whose names start with `prefix`. Of instances that share the folder, one gets each. */
export async function takeSaved<T>(folder: string, prefix: string, log: Logger): Promise<T[]> {
  const names = await readdir(folder).catch((): string[] => []);
  const taken: T[] = [];
  for (const name of names.filter((each) => each.startsWith(prefix)).sort()) {
    const own = join(folder, `taken-${name}`);
    const isOwn = await rename(join(folder, name), own).then(
      () => true,
      () => false,
    );
    const value = isOwn && (await readSaved<T>(own, log));
    if (!value) continue;
    taken.push(value);
    await rm(own);
  }
  return taken;
}
