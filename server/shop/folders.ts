// Everything that shop reports keep on disk is under DATA_DIR/shop. No part of a path comes from a user.
import { mkdtemp, readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { DAY_MS } from '@/lib/days';
import { isActive } from '@/lib/shop/kinds';
import { makeFolder } from '@/server/paths';
import type { Runtime } from '@/server/runtime';
import { findTask } from '@/server/store/shop/tasks';

export function datasetFolder(dataDir: string, datasetId: string): string {
  return join(dataDir, 'shop', 'datasets', datasetId);
}

function workFolder(dataDir: string): string {
  return join(dataDir, 'shop', 'work');
}

export function removeFolder(folder: string): Promise<void> {
  return rm(folder, { recursive: true, force: true });
}

/** Gives the work an empty folder, and removes what is left of it afterwards. */
export async function withScratch<T>(
  dataDir: string,
  owner: 'upload' | `task-${string}`,
  work: (folder: string) => Promise<T>,
): Promise<T> {
  makeFolder(workFolder(dataDir));
  const folder = await mkdtemp(join(workFolder(dataDir), `${owner}-`));
  try {
    return await work(folder);
  } finally {
    await removeFolder(folder);
  }
}

/** Removes what killed processes left: the folders of tasks that have ended, and of uploads begun over a day ago. */
export async function sweepScratch({ settings, store }: Runtime): Promise<void> {
  const root = workFolder(settings.DATA_DIR);
  for (const name of await readdir(root).catch(() => [])) {
    const [, taskId] = /^task-(\d+)-/.exec(name) ?? [];
    const task = taskId ? await store.read((db) => findTask(db, taskId)) : null;
    const changedAt = (await stat(join(root, name)).catch(() => null))?.mtimeMs ?? Date.now();
    const abandoned = task ? !isActive(task.state) : changedAt < Date.now() - DAY_MS;
    if (abandoned) await removeFolder(join(root, name));
  }
}
