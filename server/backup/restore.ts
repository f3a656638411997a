import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { isSameZone } from '@/lib/calendar';
import { AppError } from '@/server/errors';
import { withRuntime } from '@/server/runtime';
import type { Settings } from '@/server/settings';
import { loadPages } from '@/server/store/backup/load-pages';
import type { Page } from '@/server/store/backup/schema';
import { readMigrations } from '@/server/store/engines/migrations';
import { getTotals } from '@/server/store/batch/log';
import type { BackupSummary } from './back-up';
import { fromNewerRelease, type Header, readHeader, readPages } from './format';

/** Fills an empty store from a backup, wholly or not at all. */
export async function restore(settings: Settings, file: string): Promise<BackupSummary> {
  const header = await readHeader(file);
  const known = readMigrations('sqlite');
  if (!header.migrations.every((name) => known.has(name))) throw fromNewerRelease(file);
  requireSameZone(file, header, settings.TIME_ZONE);

  // Read through once first, so that a damaged file is refused before the store is even made.
  let rows = 0;
  for await (const page of readPages(file)) rows += page.rows.length;

  const isCurrent = header.migrations.length === known.size;
  const received = await (isCurrent ? load(settings, () => readPages(file)) : loadOlder(settings, file, header));
  return { rows, received };
}

/** Checked before the store is opened, which would record the wrong zone in it. */
function requireSameZone(file: string, { timeZone }: Header, wanted: string): void {
  if (isSameZone(timeZone, wanted)) return;
  throw new AppError(
    'other_time_zone',
    `${file} counts its days in ${timeZone}, not ${wanted}; set TIME_ZONE=${timeZone} to restore it.`,
  );
}

function load(settings: Settings, pages: () => AsyncIterable<Page> | Iterable<Page>): Promise<number> {
  return withRuntime(settings, ({ store }) =>
    store.write(async (db) => {
      await loadPages(db, pages());
      return (await getTotals(db)).received;
    }),
  );
}

async function loadOlder(settings: Settings, file: string, header: Header): Promise<number> {
  const { upgradePages } = await import('@/server/store/backup/upgrade-pages');
  mkdirSync(settings.DATA_DIR, { recursive: true });
  const folder = mkdtempSync(join(settings.DATA_DIR, 'restoring-'));
  try {
    const upgraded = await upgradePages(readPages(file), header.migrations, join(folder, 'scratch.db'));
    return await load(settings, upgraded.pages).finally(upgraded.close);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
