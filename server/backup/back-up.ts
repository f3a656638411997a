import { createWriteStream, existsSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { version } from '@/package.json';
import { AppError, messageOf } from '@/server/errors';
import { withRuntime } from '@/server/runtime';
import type { Settings } from '@/server/settings';
import { readAllPages } from '@/server/store/backup/read-pages';
import { readMigrations } from '@/server/store/engines/migrations';
import { getTotals } from '@/server/store/batch/log';
import type { Session } from '@/server/store/session';
import { encodeBackup } from './format';

export interface BackupSummary {
  rows: number;
  /** The lines that the store had received. */
  received: number;
}

/** Writes the store as it is at one moment, while others go on writing. The file gets its name only once it is whole. */
export async function backUp(settings: Settings, file: string, replace: boolean = false): Promise<BackupSummary> {
  if (!replace && existsSync(file)) {
    throw new AppError('file_exists', `${file} exists; choose another name, or pass --force to replace it.`);
  }
  const partial = `${file}.${process.pid}.partial`;
  const refuse = (error: unknown): never => {
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
    throw new AppError('cannot_write', `${file} cannot be written (${messageOf(error)}).`);
  };
  try {
    const summary = await withRuntime(settings, ({ store }) =>
      store.read((db) => writeSnapshot(db, settings.TIME_ZONE, partial).catch(refuse)),
    );
    await rename(partial, file).catch(refuse);
    return summary;
  } finally {
    await rm(partial, { force: true }).catch(() => {});
  }
}

async function writeSnapshot(db: Session, timeZone: string, file: string): Promise<BackupSummary> {
  const summary = { rows: 0, received: (await getTotals(db)).received };
  const migrations = [...readMigrations(db.dialect.name).keys()];
  const header = { adpulse: version, createdAt: new Date().toISOString(), timeZone, migrations };
  await pipeline(
    encodeBackup(header, readAllPages(db), summary),
    createGzip({ level: 3 }),
    // It holds password hashes, webhook addresses and user ids.
    createWriteStream(file, { mode: 0o600, flush: true }),
  );
  return summary;
}
