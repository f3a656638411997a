// A task whose files are named by paths and belong to no data set, so that only this process can run it.
import { FILE_KINDS, type FileKind } from '@/lib/shop/kinds';
import type { ShopParams } from '@/lib/shop/params';
import type { Runtime } from '@/server/runtime';
import { tidyName } from '@/server/shop/datasets/datasets';
import { findFiles, nameOfLog } from '@/server/shop/find-files';
import { withScratch } from '@/server/shop/folders';
import type { ShopFiles } from '@/server/shop/job';
import { type CommandTask, queueTask, TaskRunner } from './task-runner';

interface Wanted {
  paths: Partial<Record<FileKind, string[]>>;
  params: ShopParams;
  name?: string;
  createdBy: string;
  onProgress?: CommandTask['onProgress'];
  /** Lets the caller stop or cancel the task. */
  onStart(runner: TaskRunner, taskId: string): void;
}

/** Resolves to the id of the task once it has ended. */
export function runOnFiles(runtime: Runtime, wanted: Wanted): Promise<string> {
  const { DATA_DIR, SHOP_DATABASE_URL } = runtime.settings;
  const { paths, params, name, createdBy, onProgress = () => {} } = wanted;
  return withScratch(DATA_DIR, 'upload', async (scratch) => {
    const files = {} as ShopFiles;
    for (const kind of FILE_KINDS) files[kind] = await findFiles(paths[kind] ?? [], scratch, SHOP_DATABASE_URL);
    const source = tidyName(name?.trim() || nameOfLog(files.actions));
    const { taskId } = await queueTask(runtime, { datasetId: null, source, params, createdBy }, files);
    const runner = new TaskRunner(runtime, { taskId, files, onProgress });
    wanted.onStart(runner, taskId);
    await runner.run();
    return taskId;
  });
}
