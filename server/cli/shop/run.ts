import { SingleBar } from 'cli-progress';
import { type FileKind } from '@/lib/shop/kinds';
import { type ShopParams, shopParamsSchema, splitList } from '@/lib/shop/params';
import { stopSignal } from '@/server/cli/stop-signal';
import { AppError } from '@/server/errors';
import { withRuntime } from '@/server/runtime';
import { loadSettings } from '@/server/settings';
import { requireResults, requireTask } from '@/server/shop/tasks/read-tasks';
import { runOnFiles } from '@/server/shop/tasks/run-on-files';
import { checkOutput, type OutputFlags, printResults } from './print';

export type RunFlags = OutputFlags &
  Partial<Record<FileKind | 'sex' | 'profession' | 'userCity' | 'keyword' | 'category', string[]>> &
  Partial<
    Record<
      'flow' | 'weights' | 'from' | 'to' | 'minAge' | 'maxAge' | 'seed' | 'dateOrder' | 'timeFormat' | 'name',
      string
    >
  >;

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
  timeFormat: '--time-format',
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
    timeFormat: flags.timeFormat,
  });
  if (data) return data;
  const sentences = error.issues.map(({ path, message }) => `${FLAGS[path[0] as keyof ShopParams]} ${message}.`);
  throw new AppError('bad_option', sentences.join(' '));
}

/** Ctrl-C cancels the task. */
export async function runShop(flags: RunFlags): Promise<void> {
  checkOutput(flags);
  const params = paramsOf(flags);
  await withRuntime(loadSettings(), async (runtime) => {
    const bar = new SingleBar({ format: '[{bar}] {percentage}%', clearOnComplete: true, linewrap: true });
    const taskId = await runOnFiles(runtime, {
      ...{ paths: flags, params, name: flags.name, createdBy: 'command line' },
      onProgress: (percent) => bar.update(percent),
      onStart(runner, id) {
        stopSignal().addEventListener('abort', () => void runner.cancelTask(id).catch(() => runner.stop()));
        bar.start(100, 0);
      },
    }).finally(() => bar.stop());
    const { state, error } = await requireTask(runtime.store, taskId);
    if (state !== 'done') throw new AppError(state, error?.message ?? `Task ${taskId} is ${state} and has no results.`);
    await printResults(taskId, await requireResults(runtime.store, taskId), flags);
  });
}
