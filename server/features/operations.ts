import { healthEndpoints } from '@/server/api/operations/health';
import { statusEndpoint } from '@/server/api/operations/status';
import type { Feature } from '@/server/feature';
import type { Runtime } from '@/server/runtime';

export function operationsFeatures(runtime: Runtime): Feature[] {
  return [{ endpoints: [...healthEndpoints(runtime), statusEndpoint(runtime)] }];
}
