import { randomUUID } from 'node:crypto';
import PQueue from 'p-queue';
import { DAY_MS, HOUR_MS } from '@/lib/days';
import type { Upload, UploadOptions } from '@/lib/schemas/uploads';
import { linesLeft } from '@/lib/uploads';
import { AppError } from '@/server/errors';
import { inTurn } from '@/server/jobs/time-share';
import { runInWorker, type WorkerKind } from '@/server/jobs/worker-process';
import type { Runtime } from '@/server/runtime';
import { listImports } from '@/server/store/corrections/imports';
import { OpenUpload, type RunJob } from './open-upload';
import { UploadFolder } from './upload-folder';
import type { JobEnd, UploadRequest } from './upload.worker';

/** Files on disk at one time. */
export const MAX_OPEN_UPLOADS = 5;
const IDLE_MS = HOUR_MS;
const FAILED: JobEnd = {
  problem: { code: 'internal_error', message: 'Reading the file failed; the server log has the cause.' },
};

export const UPLOAD_WORKER: WorkerKind = {
  name: 'upload',
  // An import holds locks that live counting waits for, so it must not wait for the CPU meanwhile.
  niceness: 0,
  options: { serialization: 'advanced' },
  stopsByItself: true,
  died: (how) => new AppError('internal_error', `The upload's process ended (${how}).`),
};

const hasNothingToImport = ({ state, preview }: Upload): boolean =>
  state === 'refused' || (state === 'ready' && linesLeft(preview!) === 0);

/**
 * This instance's uploads. No other has their files, so their jobs need no lease. They need not survive a restart,
 * because the store records what was imported from each file.
 */
export class Uploads {
  private readonly folder: UploadFolder;
  private readonly open = new Map<string, OpenUpload>();
  private arriving = 0;
  /** One process at a time, which bounds their memory. */
  private readonly queue = new PQueue({ concurrency: 1 });

  constructor(private readonly runtime: Runtime) {
    this.folder = new UploadFolder(runtime.settings.DATA_DIR);
  }

  /** Saves the file and begins to check it. */
  async add(name: string, chunks: AsyncIterable<Buffer>, options: UploadOptions = {}): Promise<Upload> {
    const isFull = (): boolean =>
      this.arriving + this.list().filter(({ state }) => state !== 'done').length >= MAX_OPEN_UPLOADS;
    const spent = this.list().findLast(hasNothingToImport);
    if (isFull() && spent) await this.discard(spent.id);
    if (isFull()) {
      const message = `${MAX_OPEN_UPLOADS} uploads are waiting already; import or discard one first.`;
      throw new AppError('too_many_uploads', message, 409);
    }
    const id = randomUUID();
    this.arriving++;
    const bytes = await this.folder.save(id, chunks).finally(() => this.arriving--);
    const upload = new OpenUpload({ id, name, bytes }, this.runnerFor(id));
    this.open.set(id, upload);
    upload.check(options);
    return upload.view;
  }

  /** Newest first. */
  list(): Upload[] {
    return [...this.open.values()].map(({ view }) => view).reverse();
  }

  /** Adds what the store now says of a finished upload's import. */
  async describe(upload: Upload): Promise<Upload> {
    const { addedAt = 0, touchedAt = 0 } = this.open.get(upload.id) ?? {};
    if (upload.state !== 'done') return upload;
    const found = (await this.runtime.store.read((db) => listImports(db, [touchedAt + 1, ''], 20))).find(
      ({ name, importedAt }) => name === upload.result!.name && Date.parse(importedAt) >= addedAt,
    );
    return found
      ? { ...upload, stored: { from: found.from, to: found.to, isUndone: found.state.startsWith('undo') } }
      : upload;
  }

  get(id: string): OpenUpload {
    const upload = this.open.get(id);
    if (upload) return upload;
    const why = 'it was discarded, was left for an hour, or went to another instance';
    throw new AppError('no_such_upload', `There is no such upload: ${why}. Upload the file again.`, 404);
  }

  /** Stops its work and removes its file. What it has imported stays. */
  async discard(id: string): Promise<void> {
    const upload = this.open.get(id);
    this.open.delete(id);
    await upload?.stop();
    if (upload) await this.folder.remove(id);
  }

  async sweep(now: number = Date.now()): Promise<void> {
    for (const [id, { isBusy, touchedAt }] of this.open) {
      if (!isBusy && touchedAt < now - IDLE_MS) await this.discard(id);
    }
    await this.folder.removeOlderThan(now - DAY_MS, (id) => this.open.has(id));
  }

  async close(): Promise<void> {
    await Promise.all([...this.open.keys()].map((id) => this.discard(id)));
    await this.queue.onIdle();
  }

  private runnerFor(id: string): RunJob {
    const { settings, log } = this.runtime;
    return async (job, signal, onProgress) => {
      const run = async (): Promise<JobEnd> => {
        const request = { ...job, settings, path: this.folder.pathOf(id) };
        const end = await runInWorker<UploadRequest, JobEnd>(UPLOAD_WORKER, request, signal, onProgress);
        if (end.result && !end.result.stopped) await this.folder.remove(id);
        return end;
      };
      return inTurn(this.queue, signal, run).catch((error: unknown) => {
        if (signal.aborted) return {};
        log.error({ err: error }, 'Reading an upload failed');
        return FAILED;
      });
    };
  }
}
