import { z } from 'zod';
import { type Caller, mayAccess } from '@/lib/access';
import { shopParamsSchema } from '@/lib/shop/params';
import type { BadRow } from '@/lib/shop/results';
import { mayCancel, type Task, taskSchema } from '@/lib/shop/task';
import { AppError } from '@/server/errors';
import { decodeCursor, pageOf, pageSchema, tableParams } from '@/server/export/params';
import { answerTable } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import { filesOf, requireDataset } from '@/server/shop/datasets/datasets';
import { TASK_COLUMNS } from '@/server/shop/tables';
import { readTasks, requireTask } from '@/server/shop/tasks/read-tasks';
import { queueTask, type TaskRunner } from '@/server/shop/tasks/task-runner';
import { recordAudit } from '@/server/store/audit/record-audit';
import { deleteTask, listTasks } from '@/server/store/shop/tasks';

export const taskPath = z.object({ taskId: z.string() });

export function taskEndpoints(runtime: Runtime, runner: TaskRunner): Endpoint[] {
  const { store } = runtime;
  return [
    endpoint({
      method: 'GET',
      path: '/api/v1/shop/tasks',
      access: 'reports',
      summary: 'Shop tasks, newest first',
      query: z.object(tableParams),
      returns: pageSchema(taskSchema),
      handle: ({ query, caller }) =>
        answerTable(query, {
          name: 'shop-tasks',
          columns: TASK_COLUMNS,
          async page(cursor, limit) {
            const before = decodeCursor(cursor, z.string().regex(/^\d{1,9}$/));
            const tasks = await readTasks(store, (db) => listTasks(db, limit + 1, before));
            return pageOf(
              tasks.map((task) => taskFor(caller, task)),
              limit,
              ({ taskId }) => taskId,
            );
          },
        }),
    }),
    endpoint({
      method: 'POST',
      path: '/api/v1/shop/tasks',
      access: 'reports',
      summary: 'Start a task on a data set. Answers at once, with the task queued',
      body: z.strictObject({ datasetId: z.string(), params: shopParamsSchema.prefault({}) }),
      returns: taskSchema,
      async handle({ body: { datasetId, params }, caller }) {
        const dataset = await requireDataset(runtime, datasetId);
        const wanted = { datasetId, source: dataset.name, params, createdBy: caller.name };
        const task = await queueTask(runtime, wanted, filesOf(runtime, dataset));
        runner.wake();
        return task;
      },
    }),
    endpoint({
      method: 'GET',
      path: '/api/v1/shop/tasks/:taskId',
      access: 'reports',
      summary: "A task's parameters, state and progress",
      params: taskPath,
      returns: taskSchema,
      handle: async ({ params, caller }) => taskFor(caller, await requireTask(store, params.taskId)),
    }),
    endpoint({
      method: 'POST',
      path: '/api/v1/shop/tasks/:taskId/cancel',
      access: 'reports',
      summary: "Cancel one's own task, or as an admin any task. One that has ended stays as it is",
      params: taskPath,
      returns: taskSchema,
      async handle({ params: { taskId }, caller }) {
        if (!mayCancel(caller, await requireTask(store, taskId))) {
          throw new AppError('forbidden', 'Only an admin, or whoever started a task, may cancel it.', 403);
        }
        await runner.cancelTask(taskId);
        return taskFor(caller, await requireTask(store, taskId));
      },
    }),
    endpoint({
      method: 'DELETE',
      path: '/api/v1/shop/tasks/:taskId',
      access: 'admin',
      summary: 'Delete a task with its results, cancelling it if it still runs',
      params: taskPath,
      async handle({ params: { taskId }, caller }) {
        const { source } = await requireTask(store, taskId);
        await runner.cancelTask(taskId);
        await store.write(async (db) => {
          await deleteTask(db, taskId);
          await recordAudit(db, [{ actor: caller.name, action: 'task_remove', subject: taskId, details: { source } }]);
        });
      },
    }),
  ];
}

// Reports hold no user ids, but text that is quoted from a file may, so only admins are sent such text.

export function taskFor(caller: Caller, task: Task): Task {
  return task.error && !mayAccess(caller, 'admin') ? { ...task, error: { ...task.error, message: null } } : task;
}

export function badRowsFor(caller: Caller, rows: BadRow[]): BadRow[] {
  return mayAccess(caller, 'admin') ? rows : rows.map((row) => ({ ...row, detail: null, text: null }));
}
