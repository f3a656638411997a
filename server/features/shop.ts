import { datasetEndpoints } from '@/server/api/shop/datasets';
import { paymentsFeature } from '@/server/api/shop/payments';
import { resultEndpoints } from '@/server/api/shop/results';
import { taskEndpoints } from '@/server/api/shop/tasks';
import type { Feature } from '@/server/feature';
import { JobRunner } from '@/server/jobs/runner';
import type { Runtime } from '@/server/runtime';
import { dailyShopJob } from '@/server/shop/tasks/daily';
import { TaskRunner } from '@/server/shop/tasks/task-runner';

export function shopFeatures(runtime: Runtime): Feature[] {
  const runner = new TaskRunner(runtime);
  const endpoints = [...datasetEndpoints(runtime), ...taskEndpoints(runtime, runner), ...resultEndpoints(runtime)];
  const log = runtime.settings.SHOP_DAILY_ACTIONS;
  return [
    { endpoints },
    runner,
    paymentsFeature(runtime),
    log ? new JobRunner(runtime, dailyShopJob(runtime, log)) : {},
  ];
}
