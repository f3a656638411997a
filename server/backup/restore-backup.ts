import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { isSameZone } from '@/lib/calendar';
import { AppError } from '@/server/errors';
import { makeFolder } from '@/server/paths';
import type { Settings } from '@/server/settings';
import { datasetFolder } from '@/server/shop/folders';
import { loadPages } from '@/server/store/backup/load-pages';
import type { Page } from '@/server/store/backup/schema';
import { readMigrations } from '@/server/store/engines/migrations';
import { getTotals } from '@/server/store/batch/batch-log';
import { listDatasets } from '@/server/store/shop/datasets';
import { Store } from '@/server/store/store';
import type { BackupSummary } from './back-up';
import { fromNewerRelease, type Header, readHeader, readPages } from './format';
import { SHOP_FILES, withDatasetFiles } from './shop-files';

type Loaded = Omit<BackupSummary, 'rows'>;

/** Fills an empty store from a backup. Nothing else can open the store until it is whole. */
export async function restore(settings: Settings, file: string): Promise<BackupSummary> {
  const header = await readHeader(file);
  const known = readMigrations('sqlite');
  if (!header.migrations.every((name) => known.has(name))) throw fromNewerRelease(file);
  requireSameZone(file, header, settings.TIME_ZONE);

  // Read through once first, so that a damaged file is refused before the store is even made.
  let rows = 0;
  let hasShopFiles = false;
  for await (const page of readPages(file)) {
    rows += page.rows.length;
    hasShopFiles ||= page.table === SHOP_FILES;
  }

  const isCurrent = header.migrations.length === known.size;
  const loadStore = (): Promise<Loaded> =>
    isCurrent ? load(settings, readStorePages(file)) : loadOlder(settings, file, header);
  const loaded = await (hasShopFiles ? withDatasetFiles(settings.DATA_DIR, readPages(file), loadStore) : loadStore());
  return { rows, ...loaded };
}

/** Stops at the shop files, which come last. */
async function* readStorePages(file: string): AsyncGenerator<Page> {
  for await (const page of readPages(file)) {
    if (page.table === SHOP_FILES) return;
    yield page;
  }
}

/** Checked before the store is opened, which would record the wrong zone in it. */
function requireSameZone(file: string, { timeZone }: Header, wanted: string): void {
  if (isSameZone(timeZone, wanted)) return;
  throw new AppError(
    'other_time_zone',
    `${file} counts its days in ${timeZone}, not ${wanted}; set TIME_ZONE=${timeZone} to restore it.`,
  );
}

async function load(settings: Settings, pages: AsyncIterable<Page> | Iterable<Page>): Promise<Loaded> {
  const store = await Store.create(settings, { isForRestore: true });
  try {
    await loadPages(store, settings.TIME_ZONE, pages);
    return await store.read(async (db) => {
      const datasets = await listDatasets(db);
      const missing = datasets.filter(({ datasetId }) => !existsSync(datasetFolder(settings.DATA_DIR, datasetId)));
      return { received: (await getTotals(db)).received, datasetsWithoutFiles: missing.map(({ name }) => name) };
    });
  } finally {
    await store.close();
  }
}

async function loadOlder(settings: Settings, file: string, header: Header): Promise<Loaded> {
  const { upgradePages } = await import('@/server/store/backup/upgrade-pages');
  makeFolder(settings.DATA_DIR);
  const folder = mkdtempSync(join(settings.DATA_DIR, 'restoring-'));
  try {
    const upgraded = await upgradePages(readStorePages(file), header.migrations, join(folder, 'scratch.db'));
    return await load(settings, upgraded.pages()).finally(upgraded.close);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
