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
