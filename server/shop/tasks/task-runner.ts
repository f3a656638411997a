import { filtersByUser } from '@/lib/shop/params';
import type { Task } from '@/lib/shop/task';
import { AppError, messageOf } from '@/server/errors';
import { every } from '@/server/every';
import type { Runtime } from '@/server/runtime';
import { sweepScratch, withScratch } from '@/server/shop/folders';
import { readingOf, type ShopFiles } from '@/server/shop/job';
import { finishTask } from '@/server/store/shop/results';
import { addTask, type Ending, endTask, type NewTask, renewTask } from '@/server/store/shop/tasks';
import { computeApart } from './compute-apart';
import { INTERRUPTED } from './read-tasks';

export const MAX_OPEN_TASKS = 10;
const BEAT_MS = 1000;

export interface SubmittedTask {
  task: Task;
  /** Resolves once the task's last state is stored and its process and files are gone. Never rejects. */
  ended: Promise<void>;
}

/** Runs this process's tasks one at a time, so that SHOP_MEMORY_MB bounds them all. */
export class TaskRunner {
  private readonly open = new Map<string, AbortController>();
  private queue: Promise<void> = Promise.resolve();
  /** Counts a task from before it has an id. */
  private places = 0;
  private stopped = false;

  constructor(private readonly runtime: Runtime) {}

  async submit(wanted: NewTask, files: ShopFiles, onProgress?: (percent: number) => void): Promise<SubmittedTask> {
    if (filtersByUser(wanted.params) && files.users.length === 0) {
      const message = 'Filters by age, sex, profession or city need the users file (--users), and there is none.';
      throw new AppError('needs_users', message);
    }
    if (this.places >= MAX_OPEN_TASKS) {
      throw new AppError('too_many_tasks', `${MAX_OPEN_TASKS} tasks are waiting; try again when one has ended.`, 429);
    }
    this.places++;
    const task = await this.runtime.store
      .write((db) => addTask(db, wanted))
      .catch((error: unknown) => {
        this.places--;
        throw error;
      });
    this.queue = this.carryOut(task, files, this.queue, onProgress);
    return { task, ended: this.queue };
  }

  /** Works for a task of any instance: its owner finds out at its next beat. A task that has ended stays as it is. */
  async cancel(taskId: string): Promise<void> {
    await this.runtime.store.write((db) => endTask(db, taskId, { state: 'cancelled' }));
    this.open.get(taskId)?.abort();
  }

  /** Fails the open tasks as interrupted. */
  stop(): Promise<void> {
    this.stopped = true;
    for (const ending of this.open.values()) ending.abort();
    return this.queue;
  }

  private async carryOut(
    { taskId, params }: Task,
    files: ShopFiles,
    turn: Promise<void>,
    onProgress?: (percent: number) => void,
  ): Promise<void> {
    const { settings, store, log } = this.runtime;
    const ending = new AbortController();
    const { signal } = ending;
    const now: Pick<Task, 'state' | 'progress'> = { state: 'queued', progress: 0 };
    const beat = async (): Promise<void> => {
      if (!(await store.write((db) => renewTask(db, taskId, now)))) ending.abort();
    };
    const beating = every(BEAT_MS, log, beat);
    this.open.set(taskId, ending);
    // A task that is cancelled while it waits gives up its place at once.
    signal.addEventListener('abort', () => {
      this.open.delete(taskId);
      this.places--;
      void beating.stop();
    });
    if (this.stopped) ending.abort();
    try {
      await turn;
      signal.throwIfAborted();
      now.state = 'running';
      await beat();
      await sweepScratch(this.runtime);
      const outcome = await withScratch(settings.DATA_DIR, `task-${taskId}`, (scratch) => {
        const limits = { scratch, memoryMb: settings.SHOP_MEMORY_MB, threads: settings.SHOP_THREADS };
        return computeApart({ files, params, limits, ...readingOf(settings) }, signal, (percent) => {
          now.progress = percent;
          onProgress?.(percent);
        });
      });
      await store.write((db) => finishTask(db, taskId, outcome));
    } catch (error) {
      await this.fail(taskId, signal.aborted ? INTERRUPTED : failureOf(error));
    } finally {
      ending.abort();
      await beating.stop();
    }
  }

  /** Changes nothing if the task was cancelled. If the database is down, the task's silence will fail it later. */
  private async fail(taskId: string, failure: Ending): Promise<void> {
    const { store, log } = this.runtime;
    await store.write((db) => endTask(db, taskId, failure)).catch((error: unknown) => log.warn(messageOf(error)));
  }
}

function failureOf(error: unknown): Ending {
  return {
    state: 'failed',
    code: error instanceof AppError ? error.code : 'internal_error',
    message: messageOf(error),
  };
}
