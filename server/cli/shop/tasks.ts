import { printTable } from '@/server/export/print';
import { withRuntime } from '@/server/runtime';
import { loadSettings } from '@/server/settings';
import { TASK_COLUMNS } from '@/server/shop/tables';
import { readTasks, requireResults } from '@/server/shop/tasks/read-tasks';
import { listTasks } from '@/server/store/shop/tasks';
import { checkOutput, type OutputFlags, printResults } from './print';

export async function showTask(taskId: string, flags: OutputFlags): Promise<void> {
  checkOutput(flags);
  await printResults(taskId, await withRuntime(loadSettings(), ({ store }) => requireResults(store, taskId)), flags);
}

export async function showTasks({ format }: OutputFlags): Promise<void> {
  const rows = await withRuntime(loadSettings(), ({ store }) => readTasks(store, (db) => listTasks(db)));
  await printTable(format, { columns: TASK_COLUMNS, rows, lang: 'en' });
}
