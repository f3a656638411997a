// Checks or imports one uploaded file, with a store of its own, so that the server's event loop stays free.
import type { Upload } from '@/lib/schemas/uploads';
import { AppError, Refusal } from '@/server/errors';
import { serveRequests } from '@/server/jobs/worker-process';
import { type Runtime, withRuntime } from '@/server/runtime';
import type { Settings } from '@/server/settings';
import { importFile, type ImportOptions } from '@/server/sources/files/import-file';
import { previewFile } from '@/server/sources/files/preview-file';

export interface UploadRequest {
  work: 'preview' | 'import';
  settings: Settings;
  path: string;
  options: ImportOptions;
}

export type JobEnd = Partial<Pick<Upload, 'preview' | 'result' | 'problem'>>;

async function read(runtime: Runtime, { work, path }: UploadRequest, options: ImportOptions): Promise<JobEnd> {
  return work === 'preview'
    ? { preview: await previewFile(runtime, path, options) }
    : { result: await importFile(runtime, path, options) };
}

serveRequests<UploadRequest>({
  async answer(request, onProgress, signal): Promise<JobEnd> {
    try {
      const options = { ...request.options, signal, onProgress };
      return await withRuntime(request.settings, (runtime) => read(runtime, request, options));
    } catch (error) {
      const messageZh = error instanceof Refusal ? error.messageZh : undefined;
      if (error instanceof AppError) return { problem: { code: error.code, message: error.message, messageZh } };
      if (signal.aborted) return {};
      throw error;
    }
  },
  explain: (error) => new AppError('internal_error', String(error instanceof Error ? error.stack : error)),
});
