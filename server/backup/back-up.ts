import { existsSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { version } from '@/package.json';
import { AppError } from '@/server/errors';
import { type Runtime, withRuntime } from '@/server/runtime';
import type { Settings } from '@/server/settings';
import { readAllPages } from '@/server/store/backup/read-pages';
import { getTotals } from '@/server/store/batch/batch-log';
import { readMigrations } from '@/server/store/engines/migrations';
import { listDatasets } from '@/server/store/shop/datasets';
import { backUpDataset } from './shop-files';
import { cannotWrite, writeBackup } from './writer';

export interface BackupOptions {
  /** Replaces the file if it exists. */
  force?: boolean;
  /** False leaves out the files of uploaded shop data sets. */
  shopFiles?: boolean;
}

export interface BackupSummary {
  rows: number;
  /** The lines that the store had received. */
  received: number;
  /** The names of the shop data sets that the store lists and whose files were not carried over. */
  datasetsWithoutFiles: string[];
}

/** Writes the store as it is at one moment, while others go on writing. The file gets its name only once it is whole. */
export async function backUp(settings: Settings, file: string, options: BackupOptions = {}): Promise<BackupSummary> {
  const { force = false, shopFiles = true } = options;
  if (!force && existsSync(file)) {
    throw new AppError('file_exists', `${file} exists; choose another name, or pass --force to replace it.`);
  }
  const path = `${file}.${process.pid}.partial`;
  try {
    const summary = await withRuntime(settings, (runtime) => writeSnapshot(runtime, { path, name: file }, shopFiles));
    await rename(path, file).catch((error: unknown) => Promise.reject(cannotWrite(file, error)));
    return summary;
  } finally {
    await rm(path, { force: true }).catch(() => {});
  }
}

async function writeSnapshot(
  { settings, store }: Runtime,
  target: { path: string; name: string },
  shopFiles: boolean,
): Promise<BackupSummary> {
  const migrations = [...readMigrations('sqlite').keys()];
  const header = { adpulse: version, createdAt: new Date().toISOString(), timeZone: settings.TIME_ZONE, migrations };
  let received = 0;
  const datasetsWithoutFiles: string[] = [];
  const rows = await writeBackup(target, header, async (write) => {
    const datasets = await store.read(async (db) => {
      ({ received } = await getTotals(db));
      for await (const page of readAllPages(db)) await write(page);
      return listDatasets(db);
    });
    // The files never change, so they are copied after the transaction and do not hold it open.
    for (const dataset of datasets) {
      const isCopied = shopFiles && (await backUpDataset(settings.DATA_DIR, dataset, write));
      if (!isCopied) datasetsWithoutFiles.push(dataset.name);
    }
  });
  return { rows, received, datasetsWithoutFiles };
}
