// Brings the cache up to one committed moment of the log, and shows that moment as the view `clicks`.
//
// The query reads hard links in its own folder, so another process may delete or replace a cache file at any time.
import { copyFile, link, rename } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { type CacheFile, checksumOf, isMissing, listCacheFiles } from '@/server/click-log/cache/files';
import { bytesOf, MAX_FILE_BYTES, planCache, type Segment } from '@/server/click-log/cache/plan';
import { deleteAbandonedWorkFolders, remove } from '@/server/click-log/cache/work-folders';
import type { LogRange } from '@/server/click-log/protocol';
import type { Engine } from '@/server/duckdb/engine';
import { pathLiteral } from '@/server/duckdb/literals';
import { findLogGaps } from '@/server/store/click-log/coverage';
import { listLogRows } from '@/server/store/click-log/rows';
import type { Store } from '@/server/store/store';
import { type PackedRow, readPacked, stageRows, writeCacheFile } from './write-file';

/** More than this is first copied in many short transactions, because a long one makes the database keep old rows. */
const MAX_BYTES_IN_ONE_READ = 2 * MAX_FILE_BYTES;

/** Resolves to the days of the range that the log does not wholly cover. */
export async function openSnapshot(store: Store, engine: Engine, range: LogRange): Promise<number[]> {
  const work = engine.scratch;
  const cache = dirname(work);
  await deleteAbandonedWorkFolders(cache);
  const { days } = range;
  let files = (await listCacheFiles(cache)).filter(({ day }) => day >= days.from && day <= days.to);
  const linked = new Set<CacheFile>();

  async function write(rows: PackedRow[]): Promise<CacheFile> {
    const file = await writeCacheFile(engine, work, rows);
    const copy = join(work, 'publishing.parquet');
    await linkOrCopy(join(work, file.name), copy);
    await rename(copy, join(cache, file.name));
    // Renaming does nothing when both names are of one file.
    await remove(copy);
    files.push(file);
    linked.add(file);
    return file;
  }

  for (;;) {
    const { segments, stale, rest } = await store.read(async (db) => {
      const plan = planCache(await listLogRows(db, range.days), files);
      const segments = plan.segments.filter((segment) => overlaps(segment, range));
      const missing = segments.filter(({ file }) => !file);
      if (bytesOf(missing.flatMap(({ rows }) => rows)) > MAX_BYTES_IN_ONE_READ)
        return { ...plan, segments, rest: null };
      const packed: PackedRow[][] = [];
      for (const { rows } of missing) packed.push(await readPacked(db, rows));
      return { ...plan, segments, rest: { packed, gaps: await findLogGaps(db, range.days) } };
    });
    const inUse = new Set(segments.map(({ file }) => file?.name));
    for (const { name } of stale) if (!inUse.has(name)) await remove(join(cache, name));

    // Only the files that the query reads are checked, since the last minute of a large day needs few of them.
    const damaged = new Set<CacheFile>();
    for (const file of segments.flatMap(({ file }) => (file && !linked.has(file) ? file : []))) {
      ((await linkIfIntact(cache, work, file)) ? linked : damaged).add(file);
    }
    files = files.filter((file) => !damaged.has(file));
    if (damaged.size > 0) continue;

    if (rest) {
      const used = segments.flatMap(({ file }) => file ?? []);
      for (const rows of rest.packed) used.push(await write(rows));
      await createView(engine, used, range);
      return rest.gaps.map(({ day }) => day);
    }
    for (const { rows } of segments.filter(({ file }) => !file)) {
      const current = await store.read((db) => readPacked(db, rows));
      if (current.length > 0) await write(current);
    }
  }
}

/** A damaged file is deleted, and so is written again like a missing one. */
async function linkIfIntact(cache: string, work: string, file: CacheFile): Promise<boolean> {
  const [original, linked] = [join(cache, file.name), join(work, file.name)];
  const checksum = await linkOrCopy(original, linked)
    .then(() => checksumOf(linked))
    .catch(() => undefined);
  if (checksum !== file.checksum) await Promise.all([remove(original), remove(linked)]);
  return checksum === file.checksum;
}

/** Some file systems have no hard links. */
async function linkOrCopy(from: string, to: string): Promise<void> {
  try {
    await link(from, to);
  } catch (error) {
    if (isMissing(error)) throw error;
    await copyFile(from, to);
  }
}

function overlaps({ rows }: Segment, { times }: LogRange): boolean {
  return !times || rows.some(({ firstTime, lastTime }) => firstTime <= times.to && lastTime >= times.from);
}

async function createView(engine: Engine, files: CacheFile[], { times }: LogRange): Promise<void> {
  const paths = files.map(({ name }) => pathLiteral(join(engine.scratch, name)));
  // Without the option, a folder named like "day=1" anywhere in DATA_DIR would become a column.
  const source =
    paths.length > 0
      ? `read_parquet([${paths.join()}], hive_partitioning = false)`
      : `(${await stageRows(engine, [])})`;
  const during = times ? `time BETWEEN ${times.from} AND ${times.to}` : 'TRUE';
  return engine.run(`CREATE VIEW clicks AS SELECT * FROM ${source} WHERE ${during}`);
}
