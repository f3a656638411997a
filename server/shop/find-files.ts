import { randomUUID } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, isAbsolute, join, resolve, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { explainReadError, unreadable } from '@/server/sources/files/unreadable';
import { copyTable, TABLE_PREFIX } from './copy-table';
import type { SourceFile } from './job';

const inNaturalOrder = new Intl.Collator('en', { numeric: true }).compare;

/** What Hadoop, Spark and file managers put beside the data. It comes along with a shell's * or a select-all. */
export function isSideFile(name: string): boolean {
  return /^(?:\.|_(?:SUCCESS|temporary|logs|metadata|common_metadata|committed|started))|\.crc$/.test(name);
}

async function filesUnder(path: string): Promise<string[]> {
  if (!(await stat(path)).isDirectory()) return [path];
  // As in Hive, a folder's names that start with _ are not data.
  const names = (await readdir(path)).filter((name) => !name.startsWith('_') && !isSideFile(name));
  return (await Promise.all(names.sort(inNaturalOrder).map((name) => filesUnder(join(path, name))))).flat();
}

async function expand(pattern: string): Promise<string[]> {
  if (pattern === '-' || pattern.startsWith(TABLE_PREFIX)) return [pattern];
  if (!/[*?[{]/.test(pattern) || (await stat(pattern).catch(() => null))) return filesUnder(pattern);
  const { glob } = await import('tinyglobby');
  const found = await glob(pattern, { onlyFiles: false, expandDirectories: false, absolute: isAbsolute(pattern) });
  const wanted = found.filter(
    (path) => !path.split('/').some((part) => part === '_temporary') && !isSideFile(basename(path)),
  );
  return (await Promise.all(wanted.sort(inNaturalOrder).map(filesUnder))).flat();
}

/** A pipe can be read only once, and only by this process, so it is saved first. */
async function asFile(name: string, scratch: string, databaseUrl?: string): Promise<SourceFile> {
  const path = join(scratch, randomUUID());
  if (name.startsWith(TABLE_PREFIX)) {
    await copyTable(databaseUrl, name.slice(TABLE_PREFIX.length), path);
    return { path, name };
  }
  if (name !== '-' && (await stat(name)).isFile()) return { path: await realpath(name), name };
  await pipeline(name === '-' ? process.stdin : createReadStream(name), createWriteStream(path));
  return { path, name: name === '-' ? 'stdin' : name };
}

/**
 * The files that paths, folders and globs name, each once, in the order given and then by name. `-` is stdin, and
 * `mysql:NAME` is a table of the database.
 */
export async function findFiles(patterns: string[], scratch: string, databaseUrl?: string): Promise<SourceFile[]> {
  const files = new Map<string, SourceFile>();
  const named = patterns.filter((pattern) => /^\.+$/.test(basename(pattern)) || !isSideFile(basename(pattern)));
  for (const pattern of new Set(named.length > 0 ? named : patterns)) {
    try {
      const names = await expand(pattern);
      if (names.length === 0) throw unreadable(pattern, 'names no data file.', '没有匹配到数据文件。');
      for (const name of names) {
        const file = await asFile(name, scratch, databaseUrl);
        if (!files.has(file.path)) files.set(file.path, file);
      }
    } catch (error) {
      throw explainReadError(pattern, error);
    }
  }
  return [...files.values()];
}

/** What Hive and Spark call a table's files and partitions. */
const PART = /^(?:\d{6}_\d+|part-|data_\d+)/;
const PARTITION = /^\w+=/;

/** A name for a log: that of its file, or of its table and partitions, such as `visits dt=2024-03-20`. */
export function nameOfLog(files: SourceFile[]): string {
  const paths = files.map(({ name }) => resolve(name).split(sep));
  const first = paths[0]!;
  const last = first.at(-1)!.replace(TABLE_PREFIX, '');
  if (!PART.test(last)) return files.length > 1 ? `${last} +${files.length - 1}` : last;
  const differing = first.findIndex((part, at) => at === first.length - 1 || paths.some((path) => path[at] !== part));
  const shared = first.slice(0, differing);
  return shared.slice(shared.findLastIndex((part) => !PARTITION.test(part))).join(' ') || last;
}
