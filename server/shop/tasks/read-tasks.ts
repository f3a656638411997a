import type { ShopResults } from '@/lib/shop/results';
import type { Task } from '@/lib/shop/task';
import { AppError } from '@/server/errors';
import type { Session } from '@/server/store/session';
import { findResults } from '@/server/store/shop/results';
import { type Ending, endTask, findAbandonedTasks, findTask } from '@/server/store/shop/tasks';
import type { Store } from '@/server/store/store';

const INTERRUPTED = {
  state: 'failed',
  code: 'interrupted',
  message: 'The process that ran this task stopped before it was done; run it again.',
} as const satisfies Ending;

/** First fails the tasks whose command has died. Every reader does this, so it needs no timer and no leader. */
export async function readTasks<T>(store: Store, work: (db: Session) => Promise<T>): Promise<T> {
  if ((await store.read(findAbandonedTasks)).length > 0) {
    await store.write(async (db) => {
      for (const taskId of await findAbandonedTasks(db)) await endTask(db, taskId, INTERRUPTED);
    });
  }
  return store.read(work);
}

export async function requireTask(store: Store, taskId: string): Promise<Task> {
  const task = /^[1-9]\d{0,8}$/.test(taskId) && (await readTasks(store, (db) => findTask(db, taskId)));
  if (!task) throw new AppError('no_such_task', `There is no task ${taskId}.`, 404);
  return task;
}

export async function requireResults(store: Store, taskId: string): Promise<ShopResults> {
  const { state } = await requireTask(store, taskId);
  const results = await store.read((db) => findResults(db, taskId));
  if (!results) throw new AppError('no_results', `Task ${taskId} has no results: its state is "${state}".`, 409);
  return results;
}
