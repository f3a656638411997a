// The files of uploaded shop data sets travel in a backup as the rows of one more table, after those of the store.
import { existsSync } from 'node:fs';
import { appendFile, type FileHandle, open, readdir, rename } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import type { Dataset } from '@/lib/shop/task';
import { AppError, messageOf } from '@/server/errors';
import { makeFolder } from '@/server/paths';
import { datasetFolder, removeFolder, withScratch } from '@/server/shop/folders';
import { rowsDoNotFit } from '@/server/store/backup/load-pages';
import type { Page } from '@/server/store/backup/schema';

export const SHOP_FILES = 'shop_dataset_files';

const HEAD = { table: SHOP_FILES, columns: ['dataset_id', 'file_index', 'content'], binary: ['content'] };
const CHUNK_BYTES = 384 * 1024;

/** The first two cells become a path. */
const rowSchema = z.tuple([z.uuid(), z.int().min(0), z.string()]);

/** Writes all of a data set's files, or none and resolves to false when one of them is not on this machine. */
export async function backUpDataset(
  dataDir: string,
  { datasetId, files }: Dataset,
  write: (page: Page) => Promise<void>,
): Promise<boolean> {
  const folder = datasetFolder(dataDir, datasetId);
  if (!existsSync(folder)) return false;
  const handles: FileHandle[] = [];
  try {
    // An open file can still be read if an admin deletes the data set meanwhile.
    for (const index of files.keys()) handles.push(await open(join(folder, String(index))));
    for (const [index, handle] of handles.entries()) {
      for await (const content of readChunks(handle)) await write({ ...HEAD, rows: [[datasetId, index, content]] });
    }
    return true;
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT') return false;
    if (!syscall) throw error;
    const fix = 'fix that, or pass --no-shop-files';
    throw new AppError('cannot_read', `The files in ${folder} cannot be read (${messageOf(error)}); ${fix}.`);
  } finally {
    await Promise.all(handles.map((handle) => handle.close()));
  }
}

/** In base64. An empty file has one empty chunk. */
async function* readChunks(handle: FileHandle): AsyncGenerator<string> {
  const buffer = Buffer.alloc(CHUNK_BYTES);
  for (let isFirst = true; ; isFirst = false) {
    const { bytesRead } = await handle.read(buffer);
    if (bytesRead === 0 && !isFirst) return;
    yield buffer.toString('base64', 0, bytesRead);
  }
}

/**
 * Puts the data sets' files in place and then loads the store, so that a restored store never lacks them. If that
 * fails, the folders that were added are removed. A folder that is already there is kept: data sets never change.
 */
export async function withDatasetFiles<T>(
  dataDir: string,
  pages: AsyncIterable<Page>,
  loadStore: () => Promise<T>,
): Promise<T> {
  const added: string[] = [];
  try {
    await withScratch(dataDir, 'upload', async (scratch) => {
      await unpack(pages, scratch);
      for (const datasetId of await readdir(scratch)) {
        const folder = datasetFolder(dataDir, datasetId);
        if (existsSync(folder)) continue;
        makeFolder(dirname(folder));
        await rename(join(scratch, datasetId), folder);
        added.push(folder);
      }
    }).catch((error: unknown) => {
      if (!(error as NodeJS.ErrnoException).syscall) throw error;
      const cause = messageOf(error);
      throw new AppError(
        'cannot_write',
        `Shop files cannot be written to ${dataDir} (${cause}); nothing was restored.`,
      );
    });
    return await loadStore();
  } catch (error) {
    // A restore that has taken over found these folders in place, and needs them.
    if ((error as AppError).code !== 'restore_replaced') await Promise.all(added.map(removeFolder));
    throw error;
  }
}

async function unpack(pages: AsyncIterable<Page>, folder: string): Promise<void> {
  for await (const { table, rows } of pages) {
    if (table !== SHOP_FILES) continue;
    for (const row of rows) {
      const cells = rowSchema.safeParse(row).data;
      if (!cells) throw rowsDoNotFit(SHOP_FILES, 'a row is not a part of a file');
      const [datasetId, index, content] = cells;
      makeFolder(join(folder, datasetId));
      await appendFile(join(folder, datasetId, String(index)), content, 'base64');
    }
  }
}
