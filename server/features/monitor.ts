import { healthEndpoints } from '@/server/api/monitor/health';
import { metricsEndpoint } from '@/server/api/monitor/metrics';
import { pipelineEndpoints } from '@/server/api/monitor/pipeline';
import { statusEndpoint } from '@/server/api/monitor/status';
import type { Feature } from '@/server/feature';
import type { TrackingLinks } from '@/server/links/tracking-links';
import { heartbeatFeature } from '@/server/monitor/heartbeat';
import { pipelineView } from '@/server/monitor/report';
import type { Runtime } from '@/server/runtime';

export function monitorFeatures(runtime: Runtime, links: TrackingLinks | undefined): Feature[] {
  return [
    { endpoints: [...healthEndpoints(runtime, links), statusEndpoint(runtime), metricsEndpoint(runtime, links)] },
    { endpoints: pipelineEndpoints(runtime), views: [pipelineView] },
    heartbeatFeature(runtime, links),
  ];
}
