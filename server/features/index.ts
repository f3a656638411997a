import type { Gate } from '@/server/access/gate';
import { auditEndpoints } from '@/server/api/audit/audit';
import { catalogueEndpoints } from '@/server/api/catalogue/catalogue';
import { conversionEndpoints, conversionsView } from '@/server/api/conversions/conversions';
import { linkEndpoints } from '@/server/api/links/links';
import { rejectionEndpoints } from '@/server/api/rejections/rejections';
import { ruleEndpoints } from '@/server/api/rules/rules';
import { statementsFeature } from '@/server/api/statements/statements';
import { attributionJob } from '@/server/conversions/attribution';
import { renameEndpoint } from '@/server/api/terms/rename';
import { termsEndpoints } from '@/server/api/terms/terms';
import { endpointsOf, type Feature } from '@/server/feature';
import { openApiEndpoint } from '@/server/http/openapi';
import { JobRunner } from '@/server/jobs/runner';
import { TrackingLinks } from '@/server/links/tracking-links';
import type { Runtime } from '@/server/runtime';
import { kafkaFeature } from '@/server/sources/kafka/feature';
import { accountFeatures } from './accounts';
import { alertFeatures } from './alerts';
import { budgetFeatures } from './budgets';
import { blacklistFeature, correctionFeatures, suspectFeatures } from './fraud-desk';
import { clickLogCacheFeature, foldFeatures, retentionFeatures, viewRepairFeature } from './upkeep';
import { clicksFeature, uploadFeature } from './sources';
import { dashboardFeatures } from './dashboard';
import { monitorFeatures } from './monitor';
import { outputFeatures } from './output';
import { redisFeature } from './redis';
import { shopFeatures } from './shop';

/** What an instance in its role runs. */
export function createFeatures(runtime: Runtime, gate: Gate): Feature[] {
  const role = runtime.settings.INSTANCE_ROLE;
  const links = role === 'pipeline' ? undefined : new TrackingLinks(runtime);
  if (role === 'links') return [links!, ...monitorFeatures(runtime, links), ...foldFeatures(runtime)];
  const corrections = correctionFeatures(runtime);
  const { budgets, ...budgeting } = budgetFeatures(runtime);
  // These run on every other instance. Where only one may act, the instances settle that among themselves.
  const everywhere = [
    ...monitorFeatures(runtime, links),
    kafkaFeature(runtime),
    ...foldFeatures(runtime),
    corrections.work,
    new JobRunner(runtime, attributionJob(runtime)),
    budgeting.work,
    ...alertFeatures(runtime, budgets),
    ...retentionFeatures(runtime),
    redisFeature(runtime, budgets),
    ...outputFeatures(runtime),
    viewRepairFeature(runtime),
    clickLogCacheFeature(runtime),
  ];
  if (!links) return everywhere;
  const features: Feature[] = [
    ...dashboardFeatures(runtime),
    { endpoints: catalogueEndpoints(runtime.store) },
    { endpoints: [...termsEndpoints(runtime.store), renameEndpoint(runtime.store, gate)] },
    clicksFeature(runtime),
    { endpoints: conversionEndpoints(runtime), views: [conversionsView(runtime)] },
    links,
    { endpoints: linkEndpoints(runtime) },
    { endpoints: rejectionEndpoints(runtime) },
    uploadFeature(runtime),
    ...accountFeatures(runtime, gate),
    blacklistFeature(runtime, corrections.correct),
    corrections.api,
    ...suspectFeatures(runtime),
    { endpoints: ruleEndpoints(runtime) },
    { endpoints: auditEndpoints(runtime) },
    statementsFeature(runtime),
    budgeting.api,
    ...shopFeatures(runtime),
    ...everywhere,
    { endpoints: [openApiEndpoint(() => endpointsOf(features))] },
  ];
  return features;
}
