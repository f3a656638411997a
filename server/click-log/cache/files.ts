// The cache is a folder of Parquet files that never change. A file's name says which rows of the log it holds and what
// its checksum is, so no index has to be kept in step, and several processes can use the folder at once.
import { createHash } from 'node:crypto';
import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from '@node-rs/crc32';
import { LRUCache } from 'lru-cache';
import { OPTIONAL_FIELDS } from '@/lib/fields';
import type { LogRow } from '@/server/store/click-log/rows';

/** Raise it when the files' columns change other than by a new field. Older files then match no rows, and are deleted. */
const FORMAT_VERSION = 3;

const FILE_NAME = /^(-?\d+)_(\d+)_(\d+)_([\da-f]+)_([\da-f]+)\.parquet$/;

/** Holds every row of clicks of one day from `firstId` to `lastId`. */
export interface CacheFile {
  name: string;
  day: number;
  firstId: number;
  lastId: number;
  /** The result of `digestOf` for those rows when the file was written. */
  digest: string;
  /** The CRC-32 of its bytes. Parquet has none of its own, so a changed byte could become a wrong count. */
  checksum: number;
}

export function cacheFolder(dataDir: string): string {
  return join(dataDir, 'click-log-cache');
}

/** Changes when a row is added, rewritten or deleted. */
export function digestOf(rows: readonly LogRow[]): string {
  const versions = rows.map(({ id, revision }) => `${id}:${revision}`);
  return createHash('sha256')
    .update(`${FORMAT_VERSION} ${OPTIONAL_FIELDS.join()} ${versions.join()}`)
    .digest('hex')
    .slice(0, 24);
}

export function fileNameOf(rows: readonly LogRow[], checksum: number): string {
  const { day, id } = rows[0]!;
  return `${day}_${id}_${rows.at(-1)!.id}_${digestOf(rows)}_${checksum.toString(16)}.parquet`;
}

export function parseFileName(name: string): CacheFile | undefined {
  const [, day, firstId, lastId, digest, checksum] = FILE_NAME.exec(name) ?? [];
  if (digest === undefined) return undefined;
  const ids = { firstId: Number(firstId), lastId: Number(lastId) };
  return { name, day: Number(day), ...ids, digest, checksum: parseInt(checksum!, 16) };
}

/** A folder that does not exist is empty. */
export async function listNames(folder: string): Promise<string[]> {
  try {
    return await readdir(folder);
  } catch (error) {
    if (isMissing(error)) return [];
    throw error;
  }
}

export async function listCacheFiles(folder: string): Promise<CacheFile[]> {
  return (await listNames(folder)).flatMap((name) => parseFileName(name) ?? []);
}

export function isMissing(error: unknown): boolean {
  return (error as NodeJS.ErrnoException).code === 'ENOENT';
}

/** By inode, size and time of change, so that an unchanged file is read only once. */
const remembered = new LRUCache<string, number>({ max: 20_000 });

export async function checksumOf(path: string): Promise<number> {
  const { ino, size, mtimeNs } = await stat(path, { bigint: true });
  const key = `${ino} ${size} ${mtimeNs}`;
  if (!remembered.has(key)) remembered.set(key, crc32(await readFile(path)));
  return remembered.get(key)!;
}
