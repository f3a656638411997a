// An exported folder has one Parquet file for each day, which is replaced whole by a rename. Hive and Spark pass over
// names that start with a dot or an underscore, so those are free for the manifest and for files being written.
import { existsSync } from 'node:fs';
import { mkdir, open, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { listNames } from '@/server/click-log/cache/files';
import { AppError } from '@/server/errors';

const MANIFEST = '_adpulse.json';
const UNFINISHED = '.adpulse-writing';

/** What a day's file was written from. Each text is a digest, and an empty one matches nothing. */
export interface Written {
  log: string;
  names: string;
  content: string;
  erasures: string;
}

export class ExportFolder {
  private constructor(
    private readonly path: string,
    private readonly store: string,
    readonly days: Record<string, Written>,
  ) {}

  /** `store` tells one store from another, since the days that it lacks are deleted from the folder. */
  static async open(path: string, store: string): Promise<ExportFolder> {
    await mkdir(path, { recursive: true });
    const names = await listNames(path);
    const manifest = names.includes(MANIFEST)
      ? (JSON.parse(await readFile(join(path, MANIFEST), 'utf8')) as { store: string; days: Record<string, Written> })
      : undefined;
    if (manifest ? manifest.store !== store : names.some((name) => name.startsWith('dt=')))
      throw new AppError('folder_in_use', `${path} holds days that this store did not export; name an empty folder.`);
    for (const name of names.filter((each) => each.startsWith(UNFINISHED))) await rm(join(path, name));
    const folder = new ExportFolder(path, store, manifest?.days ?? {});
    if (!manifest) await folder.save();
    return folder;
  }

  fileOf(date: string): string {
    return join(this.path, `dt=${date}`, 'clicks.parquet');
  }

  /** Undefined if the day has no file. */
  written(date: string): Written | undefined {
    return existsSync(this.fileOf(date)) ? this.days[date] : undefined;
  }

  async note(date: string, written: Written): Promise<void> {
    this.days[date] = written;
    await this.save();
  }

  async replace(date: string, written: Written, write: (path: string) => Promise<unknown>): Promise<void> {
    // After a crash between the rename and the manifest, the day is written again.
    await this.note(date, { log: '', names: '', content: '', erasures: '' });
    await this.writeWhole(this.fileOf(date), write);
    await this.note(date, written);
  }

  async remove(date: string): Promise<void> {
    await rm(dirname(this.fileOf(date)), { recursive: true, force: true });
    delete this.days[date];
    await this.save();
  }

  private save(): Promise<void> {
    const text = JSON.stringify({ store: this.store, days: this.days });
    return this.writeWhole(join(this.path, MANIFEST), (path) => writeFile(path, text));
  }

  private async writeWhole(target: string, write: (path: string) => Promise<unknown>): Promise<void> {
    const unfinished = join(this.path, `${UNFINISHED}-${process.pid}`);
    await write(unfinished);
    const file = await open(unfinished, 'r+');
    await file.sync().finally(() => file.close());
    await mkdir(dirname(target), { recursive: true });
    await rename(unfinished, target);
  }
}
