import { existsSync } from 'node:fs';
import PQueue from 'p-queue';
import { filtersByUser } from '@/lib/shop/params';
import type { Outcome } from '@/lib/shop/results';
import type { Task } from '@/lib/shop/task';
import { AppError, messageOf } from '@/server/errors';
import { timeFormatOption } from '@/server/input/time/time-options';
import type { Job } from '@/server/jobs/job';
import { JobRunner } from '@/server/jobs/runner';
import { runInWorker, type WorkerKind } from '@/server/jobs/worker-process';
import type { Runtime } from '@/server/runtime';
import { filesOf, requireDataset } from '@/server/shop/datasets/datasets';
import { datasetFolder, sweepScratch, withScratch } from '@/server/shop/folders';
import { type Job as Computation, readingOf, type ShopFiles } from '@/server/shop/job';
import type { Session } from '@/server/store/session';
import { finishTask } from '@/server/store/shop/results';
import {
  addTask,
  endTask,
  findTask,
  listActiveTasks,
  type NewTask,
  saveTaskProgress,
  TASK_JOB,
} from '@/server/store/shop/tasks';

export const MAX_OPEN_TASKS = 10;

export const SHOP_WORKER: WorkerKind = {
  name: 'shop',
  // When the CPU is busy, a task gets a third as much of it as live counting does.
  niceness: 5,
  died: (how) => new AppError('killed', `The task's process ended (${how}); if memory ran out, lower SHOP_MEMORY_MB.`),
};

/** A task of the command line. It has no data set, so no other process can run it. */
export interface CommandTask {
  taskId: string;
  files: ShopFiles;
  onProgress(percent: number): void;
}

/** Tasks are added one at a time, so that requests that arrive together cannot pass the limit. */
const adding = new PQueue({ concurrency: 1 });

export async function queueTask(runtime: Runtime, wanted: NewTask, files: ShopFiles): Promise<Task> {
  if (filtersByUser(wanted.params) && files.users.length === 0) {
    const message = 'Filters by age, sex, profession or city need the users file (--users), and there is none.';
    throw new AppError('needs_users', message);
  }
  const { error } = timeFormatOption.optional().safeParse(wanted.params.timeFormat);
  if (error) throw new AppError('bad_option', `--time-format ${error.issues[0]!.message}.`);
  return adding.add(() =>
    runtime.store.write(async (db) => {
      if (wanted.datasetId !== null && (await findRunnable(runtime, db)).length >= MAX_OPEN_TASKS)
        throw new AppError('too_many_tasks', `${MAX_OPEN_TASKS} tasks are waiting; try again when one has ended.`, 429);
      return addTask(db, wanted);
    }),
  );
}

/** Runs one task at a time, so that SHOP_MEMORY_MB bounds them all. A task that was interrupted starts over. */
export class TaskRunner extends JobRunner {
  constructor(runtime: Runtime, command?: CommandTask) {
    super(runtime, {
      name: TASK_JOB,
      findDue: (db) => findRunnable(runtime, db, command),
      run: (job) => runTask(runtime, job, command),
      async fail(job, error) {
        const code = error instanceof AppError ? error.code : 'internal_error';
        await job.write((db) => endTask(db, job.id, { state: 'failed', code, message: messageOf(error) }));
      },
      saveProgress: (db, taskId, share) => saveTaskProgress(db, taskId, Math.round(share * 100)),
    });
  }

  /** A task that has ended stays as it is. */
  cancelTask(taskId: string): Promise<void> {
    return this.cancel(taskId, (db) => endTask(db, taskId, { state: 'cancelled' }));
  }
}

/** The unfinished tasks whose files this process has. */
async function findRunnable({ settings }: Runtime, db: Session, command?: CommandTask): Promise<string[]> {
  const hasFiles = ({ taskId, datasetId }: Task): boolean =>
    command ? taskId === command.taskId : datasetId !== null && existsSync(datasetFolder(settings.DATA_DIR, datasetId));
  return (await listActiveTasks(db)).filter(hasFiles).map(({ taskId }) => taskId);
}

async function runTask(runtime: Runtime, job: Job, command?: CommandTask): Promise<void> {
  const { settings } = runtime;
  const { params, datasetId } = await job.write(async (db) => {
    await saveTaskProgress(db, job.id, 0);
    return (await findTask(db, job.id))!;
  });
  const files = command?.files ?? filesOf(runtime, await requireDataset(runtime, datasetId!));
  await sweepScratch(runtime);
  const outcome = await withScratch(settings.DATA_DIR, `task-${job.id}`, (scratch) => {
    const limits = { scratch, memoryMb: settings.SHOP_MEMORY_MB, threads: settings.SHOP_THREADS };
    const timeFormat = timeFormatOption.optional().parse(params.timeFormat);
    const request = { files, params, limits, timeFormat, ...readingOf(settings) };
    return runInWorker<Computation, Outcome>(SHOP_WORKER, request, job.signal, (percent: number) => {
      job.progress = percent / 100;
      command?.onProgress(percent);
    });
  });
  await job.write((db) => finishTask(db, job.id, outcome));
}
