import { healthEndpoints } from '@/server/api/operations/health';
import { metricsEndpoint } from '@/server/api/operations/metrics';
import { pipelineEndpoints } from '@/server/api/operations/pipeline';
import { statusEndpoint } from '@/server/api/operations/status';
import type { Feature } from '@/server/feature';
import { heartbeatFeature } from '@/server/monitor/heartbeat';
import { pipelineView } from '@/server/monitor/pipeline-view';
import type { Runtime } from '@/server/runtime';
import { kafkaFeature } from '@/server/sources/kafka/feature';

export function operationsFeatures(runtime: Runtime): Feature[] {
  return [
    { endpoints: [...healthEndpoints(runtime), statusEndpoint(runtime), metricsEndpoint(runtime)] },
    { endpoints: pipelineEndpoints(runtime), views: [pipelineView] },
    heartbeatFeature(runtime),
    kafkaFeature(runtime),
  ];
}
