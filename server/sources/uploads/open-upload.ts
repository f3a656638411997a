import type { Upload, UploadOptions } from '@/lib/schemas/uploads';
import { AppError } from '@/server/errors';
import { importOptionsOf } from './upload-options';
import type { JobEnd, UploadRequest } from './upload.worker';

/** Runs a job on the upload's file when its turn comes. It never rejects. */
export type RunJob = (
  job: Pick<UploadRequest, 'work' | 'options'>,
  signal: AbortSignal,
  onProgress: (progress: Upload['progress']) => void,
) => Promise<JobEnd>;

/** The state of one upload. What is imported is always what the last check showed. */
export class OpenUpload {
  view: Upload;
  touchedAt = Date.now();
  readonly addedAt = Date.now();
  private job: { stopping: AbortController; ended: Promise<void> } | undefined;

  constructor(
    file: Pick<Upload, 'id' | 'name' | 'bytes'>,
    private readonly runJob: RunJob,
  ) {
    this.view = { ...file, state: 'checking', options: {}, progress: null, preview: null, result: null, problem: null };
  }

  get isBusy(): boolean {
    return this.view.state === 'checking' || this.view.state === 'importing';
  }

  /** Replaces a check that is in progress. */
  check(options: UploadOptions): void {
    if (this.view.state === 'importing' || this.view.state === 'done') throw this.wrongState('checked');
    this.run('preview', { state: 'checking', options, preview: null }, ({ preview }) => ({
      state: preview ? 'ready' : 'refused',
    }));
  }

  import(actor?: string): void {
    if (this.view.state !== 'ready') throw this.wrongState('imported');
    // Going on after a stop must not start the file over yet again.
    const options = { ...this.view.options, again: false, replace: false };
    this.run(
      'import',
      { state: 'importing' },
      ({ result }) => (result && !result.stopped ? { state: 'done' } : { state: 'stopped', options }),
      actor,
    );
  }

  /** Resolves when the job in progress, if there is one, has ended. */
  async stop(): Promise<void> {
    this.job?.stopping.abort();
    await this.job?.ended;
  }

  private run(
    work: UploadRequest['work'],
    start: Partial<Upload>,
    outcome: (end: JobEnd) => Partial<Upload>,
    actor?: string,
  ): void {
    const options = { ...importOptionsOf(this.view.name, start.options ?? this.view.options), actor };
    this.job?.stopping.abort();
    const stopping = new AbortController();
    const update = (changes: Partial<Upload>): void => {
      if (this.job?.stopping !== stopping) return;
      this.view = { ...this.view, ...changes };
      this.touchedAt = Date.now();
    };
    const ended = this.runJob({ work, options }, stopping.signal, (progress) => update({ progress })).then((end) =>
      update({ ...end, ...outcome(end) }),
    );
    this.job = { stopping, ended };
    update({ progress: null, result: null, problem: null, ...start });
  }

  private wrongState(wanted: string): AppError {
    const { name, state } = this.view;
    return new AppError('wrong_state', `${name} cannot be ${wanted} while its state is "${state}".`, 409);
  }
}
