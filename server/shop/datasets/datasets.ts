import { randomUUID } from 'node:crypto';
import { createWriteStream, existsSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { FileKind } from '@/lib/shop/kinds';
import type { Dataset } from '@/lib/shop/task';
import { AppError } from '@/server/errors';
import { makeFolder } from '@/server/paths';
import type { Runtime } from '@/server/runtime';
import { datasetFolder, removeFolder, withScratch } from '@/server/shop/folders';
import { readingOf, type ShopFiles } from '@/server/shop/job';
import { recordAudit } from '@/server/store/audit/record-audit';
import { addDataset, deleteDataset, findDataset } from '@/server/store/shop/datasets';
import { countActiveTasks } from '@/server/store/shop/tasks';

const MAX_NAME_LENGTH = 200;

export type SaveFile = (
  kind: FileKind,
  name: string,
  content: Iterable<string> | AsyncIterable<Buffer>,
) => Promise<void>;

/** A name as lists and messages show it. It is never part of a path. */
export function tidyName(name: string): string {
  return Array.from(name.replace(/[\p{Cc}\p{Cs}]/gu, ' ').trim())
    .slice(0, MAX_NAME_LENGTH)
    .join('');
}

/** Each file is named by its index in the list. */
function filesIn(folder: string, files: Dataset['files']): ShopFiles {
  const found: ShopFiles = { actions: [], cities: [], products: [], users: [] };
  files.forEach(({ kind, name }, index) => found[kind].push({ path: join(folder, String(index)), name }));
  return found;
}

/** Stores a data set whole or not at all. `receive` saves each file, and resolves to a name for the set or to none. */
export function createDataset(
  { settings, store }: Runtime,
  actor: string | null,
  receive: (save: SaveFile) => Promise<string | undefined>,
): Promise<Dataset> {
  return withScratch(settings.DATA_DIR, 'upload', async (scratch) => {
    const files: Dataset['files'] = [];
    const given = await receive(async (kind, name, content) => {
      const file = { kind, name: tidyName(name) || kind, bytes: 0 };
      const target = createWriteStream(join(scratch, String(files.push(file) - 1)));
      await pipeline(content, target);
      file.bytes = target.bytesWritten;
    });
    const { checkFiles } = await import('@/server/shop/load/check-files');
    const received = filesIn(scratch, files);
    await checkFiles(received, readingOf(settings));

    const dataset = { datasetId: randomUUID(), name: tidyName(given ?? '') || received.actions[0]!.name, files };
    const folder = datasetFolder(settings.DATA_DIR, dataset.datasetId);
    makeFolder(dirname(folder));
    await rename(scratch, folder);
    try {
      return await store.write(async (db) => {
        await recordAudit(db, [{ actor, action: 'dataset_add', subject: dataset.name, details: {} }]);
        return addDataset(db, dataset);
      });
    } catch (error) {
      await removeFolder(folder);
      throw error;
    }
  });
}

export async function requireDataset({ store }: Runtime, datasetId: string): Promise<Dataset> {
  const dataset = await store.read((db) => findDataset(db, datasetId));
  if (!dataset) throw new AppError('no_such_dataset', 'There is no such data set; it may have been deleted.', 404);
  return dataset;
}

export function filesOf({ settings }: Runtime, { datasetId, name, files }: Dataset): ShopFiles {
  const folder = datasetFolder(settings.DATA_DIR, datasetId);
  if (existsSync(folder)) return filesIn(folder, files);
  const fix = 'upload it again, or let the instances share DATA_DIR/shop';
  throw new AppError('dataset_elsewhere', `The files of "${name}" are not on this instance; ${fix}.`, 409);
}

/** Its finished tasks stay, and can still be read in full. */
export async function removeDataset(runtime: Runtime, id: string, actor: string | null): Promise<void> {
  const { datasetId, name } = await requireDataset(runtime, id);
  if ((await runtime.store.read((db) => countActiveTasks(db, datasetId))) > 0) {
    throw new AppError('dataset_in_use', `A task is using "${name}"; wait for it or cancel it.`, 409);
  }
  await runtime.store.write(async (db) => {
    await deleteDataset(db, datasetId);
    await recordAudit(db, [{ actor, action: 'dataset_remove', subject: name, details: {} }]);
  });
  await removeFolder(datasetFolder(runtime.settings.DATA_DIR, datasetId));
}
