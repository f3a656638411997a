// Reports hold no user id. What may hold one is a quotation from a file, so only admins are sent those.
import { type Caller, mayAccess } from '@/lib/access';
import type { BadRow } from '@/lib/shop/results';
import type { Task } from '@/lib/shop/task';

export function taskFor(caller: Caller, task: Task): Task {
  return task.error && !mayAccess(caller, 'admin') ? { ...task, error: { ...task.error, message: null } } : task;
}

export function badRowsFor(caller: Caller, rows: BadRow[]): BadRow[] {
  return mayAccess(caller, 'admin') ? rows : rows.map((row) => ({ ...row, detail: null, text: null }));
}
