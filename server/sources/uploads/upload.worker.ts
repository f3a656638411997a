// Checks or imports one uploaded file, with a store of its own, so that the server's event loop stays free.
import { parentPort, workerData } from 'node:worker_threads';
import { AppError, Refusal } from '@/server/errors';
import { type Runtime, withRuntime } from '@/server/runtime';
import { importFile, type ImportOptions } from '@/server/sources/files/import-file';
import { previewFile } from '@/server/sources/files/preview-file';
import type { Job, JobEnd, JobMessage } from './job';

const job = workerData as Job;
const post = (message: JobMessage): void => parentPort!.postMessage(message);
const stopping = new AbortController();
parentPort!.once('message', () => stopping.abort());

const options: ImportOptions = {
  ...job.options,
  signal: stopping.signal,
  onProgress: (progress) => post({ progress }),
};

async function work(runtime: Runtime): Promise<JobEnd> {
  return job.work === 'preview'
    ? { preview: await previewFile(runtime, job.path, options) }
    : { result: await importFile(runtime, job.path, options) };
}

const end = await withRuntime(job.settings, work).catch((error: unknown): JobEnd => {
  const messageZh = error instanceof Refusal ? error.messageZh : undefined;
  if (error instanceof AppError) return { problem: { code: error.code, message: error.message, messageZh } };
  if (stopping.signal.aborted) return {};
  throw error;
});
post({ end });
// In a worker, this ends the thread alone.
process.exit();
