import type { Gate } from '@/server/access/gate';
import { endpointsOf, type Feature } from '@/server/feature';
import { openApiEndpoint } from '@/server/http/openapi';
import type { Runtime } from '@/server/runtime';
import { dashboardFeatures } from './dashboard';
import { deskFeatures } from './desk';
import { intakeFeatures } from './intake';
import { operationsFeatures } from './operations';
import { shopFeatures } from './shop';
import { upkeepFeatures } from './upkeep';

/** What an instance in its role runs. */
export function createFeatures(runtime: Runtime, gate: Gate): Feature[] {
  const everywhere = [...operationsFeatures(runtime), ...upkeepFeatures(runtime)];
  if (runtime.settings.INSTANCE_ROLE === 'pipeline') return everywhere;
  const features: Feature[] = [
    ...dashboardFeatures(runtime),
    ...intakeFeatures(runtime),
    ...deskFeatures(runtime, gate),
    ...shopFeatures(runtime),
    ...everywhere,
    { endpoints: [openApiEndpoint(() => endpointsOf(features))] },
  ];
  return features;
}
