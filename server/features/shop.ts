import { datasetEndpoints } from '@/server/api/shop/datasets';
import { paymentsFeature } from '@/server/api/shop/payments';
import { resultEndpoints } from '@/server/api/shop/results';
import { taskEndpoints } from '@/server/api/shop/tasks';
import type { Feature } from '@/server/feature';
import type { Runtime } from '@/server/runtime';
import { TaskRunner } from '@/server/shop/tasks/task-runner';

export function shopFeatures(runtime: Runtime): Feature[] {
  const runner = new TaskRunner(runtime);
  const endpoints = [...datasetEndpoints(runtime), ...taskEndpoints(runtime, runner), ...resultEndpoints(runtime)];
  return [{ endpoints }, runner, paymentsFeature(runtime)];
}
