import { readFile, stat } from 'node:fs/promises';
import { crc32 } from '@node-rs/crc32';
import { LRUCache } from 'lru-cache';

/** By inode, size and time of change, so that an unchanged file is read only once. */
const remembered = new LRUCache<string, number>({ max: 20_000 });

export async function checksumOf(path: string): Promise<number> {
  const { ino, size, mtimeNs } = await stat(path, { bigint: true });
  const key = `${ino} ${size} ${mtimeNs}`;
  if (!remembered.has(key)) remembered.set(key, crc32(await readFile(path)));
  return remembered.get(key)!;
}
