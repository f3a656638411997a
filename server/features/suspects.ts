import { suspectEndpoints, suspectsView } from '@/server/api/suspects/suspects';
import type { Feature } from '@/server/feature';
import { JobRunner } from '@/server/jobs/runner';
import type { Runtime } from '@/server/runtime';
import { scanJob } from '@/server/suspects/scanner';

/** An instance that only counts does not scan. */
export function suspectFeatures(runtime: Runtime): Feature[] {
  return [
    { endpoints: suspectEndpoints(runtime.store), views: [suspectsView] },
    new JobRunner(runtime, scanJob(runtime)),
  ];
}
