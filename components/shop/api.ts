import { useApi } from '@/components/ui';
import type { ApiResult } from '@/components/hooks/use-api';
import type { Dataset } from '@/lib/shop/task';

export const DATASETS = '/api/v1/shop/datasets';
export const TASKS = '/api/v1/shop/tasks';
/** How often a page asks after a task that has not ended. */
export const POLL_MS = 700;

export type Datasets = ApiResult<{ rows: Dataset[]; maxBytes: number }>;

export function useDatasets(): Datasets {
  return useApi(DATASETS);
}

export function taskPath(taskId: string): string {
  return `${TASKS}/${encodeURIComponent(taskId)}`;
}

export function formatBytes(bytes: number): string {
  const power = Math.min(3, Math.max(1, Math.floor(Math.log2(bytes || 1) / 10)));
  return `${Number(Math.max(0.1, bytes / 1024 ** power).toFixed(1))} ${['KB', 'MB', 'GB'][power - 1]}`;
}
