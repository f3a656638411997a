import { createWriteStream } from 'node:fs';
import { readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { AppError } from '@/server/errors';
import { makeFolder } from '@/server/paths';

/** Where uploads wait. A file is named by its upload's id, so nothing that a user typed reaches a path. */
export class UploadFolder {
  private readonly folder: string;

  constructor(dataDir: string) {
    this.folder = join(dataDir, 'uploads', 'clicks');
  }

  pathOf(id: string): string {
    return join(this.folder, id);
  }

  /** Resolves to the file's size. A file that does not arrive whole is not kept. */
  async save(id: string, chunks: AsyncIterable<Buffer>): Promise<number> {
    try {
      makeFolder(this.folder);
      const file = createWriteStream(this.pathOf(id), { mode: 0o600 });
      const closed = new Promise<void>((resolve) => file.once('close', resolve));
      await pipeline(chunks, file).finally(() => closed);
      return file.bytesWritten;
    } catch (error) {
      await this.remove(id).catch(() => {});
      if (error instanceof AppError) throw error;
      const { syscall, code } = error as NodeJS.ErrnoException;
      throw syscall && code !== 'ECONNRESET'
        ? new AppError('cannot_save', `The file cannot be saved (${code}); check that DATA_DIR has room.`, 507)
        : new AppError('bad_body', 'The upload ended before the file was whole; send it again.');
    }
  }

  remove(id: string): Promise<void> {
    return rm(this.pathOf(id), { force: true });
  }

  /** Removes what a killed server left. It goes by age, since another instance may share the folder. */
  async removeOlderThan(time: number, isInUse: (id: string) => boolean): Promise<void> {
    for (const id of await readdir(this.folder).catch(() => [])) {
      const file = await stat(this.pathOf(id)).catch(() => undefined);
      if (file && file.mtimeMs < time && !isInUse(id)) await this.remove(id);
    }
  }
}
