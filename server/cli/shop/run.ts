import { basename } from 'node:path';
import { SingleBar } from 'cli-progress';
import { FILE_KINDS, type FileKind } from '@/lib/shop/kinds';
import { type ShopParams, shopParamsSchema, splitList } from '@/lib/shop/params';
import { stopSignal } from '@/server/cli/stop-signal';
import { AppError } from '@/server/errors';
import { type Runtime, withRuntime } from '@/server/runtime';
import { loadSettings } from '@/server/settings';
import { tidyName } from '@/server/shop/datasets/datasets';
import { findFiles } from '@/server/shop/find-files';
import { withScratch } from '@/server/shop/folders';
import type { ShopFiles } from '@/server/shop/job';
import { requireResults, requireTask } from '@/server/shop/tasks/read-tasks';
import { queueTask, TaskRunner } from '@/server/shop/tasks/task-runner';
import { checkOutput, type OutputFlags, printResults } from './print';

export type RunFlags = OutputFlags &
  Partial<Record<FileKind | 'sex' | 'profession' | 'userCity' | 'keyword' | 'category', string[]>> &
  Partial<Record<'flow' | 'weights' | 'from' | 'to' | 'minAge' | 'maxAge' | 'seed' | 'dateOrder', string>>;

const FLAGS: Record<keyof ShopParams, string> = {
  from: '--from',
  to: '--to',
  minAge: '--min-age',
  maxAge: '--max-age',
  sexes: '--sex',
  professions: '--profession',
  userCities: '--user-city',
  keywords: '--keyword',
  categories: '--category',
  flow: '--flow',
  weights: '--weights',
  seed: '--seed',
  dateOrder: '--date-order',
};

function paramsOf(flags: RunFlags): ShopParams {
  const number = (text: string | undefined): number | undefined => (text?.trim() ? Number(text) : undefined);
  const { data, error } = shopParamsSchema.safeParse({
    from: flags.from,
    to: flags.to,
    minAge: number(flags.minAge),
    maxAge: number(flags.maxAge),
    sexes: flags.sex?.flatMap(splitList),
    professions: flags.profession?.flatMap(splitList),
    userCities: flags.userCity?.flatMap(splitList),
    keywords: flags.keyword?.flatMap(splitList),
    categories: flags.category?.flatMap(splitList),
    flow: splitList(flags.flow ?? ''),
    weights: flags.weights === undefined ? undefined : splitList(flags.weights).map(Number),
    seed: number(flags.seed),
    dateOrder: flags.dateOrder?.toLowerCase(),
  });
  if (data) return data;
  const sentences = error.issues.map(({ path, message }) => `${FLAGS[path[0] as keyof ShopParams]} ${message}.`);
  throw new AppError('bad_option', sentences.join(' '));
}

/** Resolves to the id of the task once it has ended. Ctrl-C cancels it. */
async function runTask(runtime: Runtime, files: ShopFiles, params: ShopParams): Promise<string> {
  const stopping = stopSignal();
  const bar = new SingleBar({ format: '[{bar}] {percentage}%', clearOnComplete: true, linewrap: true });
  const [first, ...more] = files.actions;
  const source = tidyName(`${basename(first!.name)}${more.length > 0 ? ` +${more.length}` : ''}`);
  const wanted = { datasetId: null, source, params, createdBy: 'command line' };
  const { taskId } = await queueTask(runtime, wanted, files);
  const runner = new TaskRunner(runtime, { taskId, files, onProgress: (percent) => bar.update(percent) });
  const cancel = (): void => void runner.cancelTask(taskId).catch(() => runner.stop());
  if (stopping.aborted) cancel();
  stopping.addEventListener('abort', cancel);
  bar.start(100, 0);
  await runner.run().finally(() => bar.stop());
  return taskId;
}

export async function runShop(flags: RunFlags): Promise<void> {
  checkOutput(flags);
  const params = paramsOf(flags);
  await withRuntime(loadSettings(), async (runtime) => {
    const taskId = await withScratch(runtime.settings.DATA_DIR, 'upload', async (scratch) => {
      const files = {} as ShopFiles;
      for (const kind of FILE_KINDS) files[kind] = await findFiles(flags[kind] ?? [], scratch);
      return runTask(runtime, files, params);
    });
    const { state, error } = await requireTask(runtime.store, taskId);
    if (state !== 'done') throw new AppError(state, error?.message ?? `Task ${taskId} is ${state} and has no results.`);
    await printResults(taskId, await requireResults(runtime.store, taskId), flags);
  });
}
