import { z } from 'zod';
import { type Caller, mayAccess } from '@/lib/access';
import { FILE_KINDS, TASK_STATES } from './kinds';
import { shopParamsSchema } from './params';

export const datasetSchema = z.object({
  datasetId: z.string(),
  name: z.string(),
  files: z.array(z.object({ kind: z.enum(FILE_KINDS), name: z.string(), bytes: z.int() })),
  createdAt: z.string(),
});

export const taskSchema = z.object({
  taskId: z.string(),
  /** Null for a task of the command line. */
  datasetId: z.string().nullable(),
  /** The data set's name, or the name of the visit log. */
  source: z.string(),
  params: shopParamsSchema,
  state: z.enum(TASK_STATES),
  /** From 0 to 100. */
  progress: z.int(),
  /** The message may quote a file, so it is null for all but admins. */
  error: z.object({ code: z.string(), message: z.string().nullable() }).nullable(),
  /** An account or a token. Null for a visitor who had not signed in. */
  createdBy: z.string().nullable(),
  createdAt: z.string(),
  endedAt: z.string().nullable(),
});

export type Dataset = z.infer<typeof datasetSchema>;
export type Task = z.infer<typeof taskSchema>;

/** Visitors who have not signed in cannot be told apart, so they may cancel each other's tasks. */
export function mayCancel(caller: Caller, task: Task): boolean {
  return mayAccess(caller, 'admin') || caller.name === task.createdBy;
}
