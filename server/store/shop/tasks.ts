// A task leaves `queued` or `running` by one conditional update, so of a finish, a cancel and an expiry exactly one
// wins, whichever instances they come from.
import type { TaskState } from '@/lib/shop/kinds';
import type { Task } from '@/lib/shop/task';
import { LEASE_MS, listLeased } from '@/server/store/jobs/leases';
import type { Models, Session } from '@/server/store/session';

export const TASK_JOB = 'shop task';

const ACTIVE = { state: { in: ['queued', 'running'] } };

type TaskRecord = Awaited<ReturnType<Models['shopTask']['findFirstOrThrow']>>;

export type NewTask = Pick<Task, 'datasetId' | 'source' | 'params' | 'createdBy'>;
export type Ending = { state: 'done' | 'cancelled' } | { state: 'failed'; code: string; message: string };

function toTask(record: TaskRecord): Task {
  const { id, datasetId, source, progress, errorCode, errorMessage, createdBy, createdAt, endedAt } = record;
  return {
    taskId: String(id),
    datasetId,
    source,
    params: JSON.parse(record.params),
    state: record.state as TaskState,
    progress,
    error: errorCode === null ? null : { code: errorCode, message: errorMessage },
    createdBy,
    createdAt: new Date(Number(createdAt)).toISOString(),
    endedAt: endedAt === null ? null : new Date(Number(endedAt)).toISOString(),
  };
}

export async function addTask(db: Session, task: NewTask): Promise<Task> {
  const data = { ...task, params: JSON.stringify(task.params), state: 'queued', progress: 0 };
  return toTask(await db.models.shopTask.create({ data: { ...data, createdAt: Date.now() } }));
}

export async function findTask(db: Session, taskId: string): Promise<Task | null> {
  const record = await db.models.shopTask.findUnique({ where: { id: Number(taskId) } });
  return record && toTask(record);
}

/** Newest first, from below the given id. */
export async function listTasks(db: Session, limit?: number, before?: string): Promise<Task[]> {
  const where = before === undefined ? {} : { id: { lt: Number(before) } };
  return (await db.models.shopTask.findMany({ where, orderBy: { id: 'desc' }, take: limit })).map(toTask);
}

/** Whether there is such a task that has ended by itself. One that was interrupted, or has not ended, does not count. */
export async function hasTask(db: Session, createdBy: string, source: string): Promise<boolean> {
  const tasks = await db.models.shopTask.findMany({ where: { createdBy, source, endedAt: { not: null } } });
  return tasks.some(({ errorCode }) => errorCode !== 'interrupted');
}

export function countActiveTasks(db: Session, datasetId: string): Promise<number> {
  return db.models.shopTask.count({ where: { datasetId, ...ACTIVE } });
}

/** Oldest first. */
export async function listActiveTasks(db: Session): Promise<Task[]> {
  return (await db.models.shopTask.findMany({ where: ACTIVE, orderBy: { id: 'asc' } })).map(toTask);
}

export async function saveTaskProgress(db: Session, taskId: string, progress: number): Promise<void> {
  await db.models.shopTask.updateMany({
    where: { id: Number(taskId), ...ACTIVE },
    data: { state: 'running', progress },
  });
}

/** False when the task had already ended. */
export async function endTask(db: Session, taskId: string, ending: Ending): Promise<boolean> {
  const { count } = await db.models.shopTask.updateMany({
    where: { id: Number(taskId), ...ACTIVE },
    data: {
      state: ending.state,
      endedAt: Date.now(),
      ...(ending.state === 'done' && { progress: 100 }),
      ...(ending.state === 'failed' && { errorCode: ending.code, errorMessage: ending.message }),
    },
  });
  return count > 0;
}

/** The tasks of commands that have died. No other process has their files. */
export async function findAbandonedTasks(db: Session): Promise<string[]> {
  const where = { ...ACTIVE, datasetId: null, createdAt: { lt: Date.now() - LEASE_MS } };
  const tasks = await db.models.shopTask.findMany({ where, select: { id: true } });
  const leased = tasks.length > 0 ? await listLeased(db, TASK_JOB) : [];
  return tasks.map(({ id }) => String(id)).filter((id) => !leased.includes(id));
}

/** Removes the task with its results. */
export async function deleteTask(db: Session, id: string): Promise<void> {
  const where = { taskId: Number(id) };
  await db.models.shopTask.deleteMany({ where: { id: where.taskId } });
  await db.models.shopCategory.deleteMany({ where });
  await db.models.shopCategorySession.deleteMany({ where });
  await db.models.shopResult.deleteMany({ where });
  await db.models.shopSession.deleteMany({ where });
}

/** Removes up to `limit` tasks that ended before a time, with their results. Resolves to how many that was. */
export async function deleteEndedTasks(db: Session, before: number, limit: number): Promise<number> {
  const where = { endedAt: { lt: before } };
  const tasks = await db.models.shopTask.findMany({ where, select: { id: true }, orderBy: { id: 'asc' }, take: limit });
  for (const { id } of tasks) await deleteTask(db, String(id));
  return tasks.length;
}
