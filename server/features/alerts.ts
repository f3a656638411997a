import { raiseBudgetAlerts } from '@/server/alerts/budgets';
import { checkAlerts } from '@/server/alerts/check';
import { deliveryJob } from '@/server/alerts/deliver';
import { raiseDigest } from '@/server/alerts/digest';
import { OutageWatcher } from '@/server/alerts/outage-watcher';
import { alertHistoryEndpoints } from '@/server/api/alerts/history';
import { alertRuleEndpoints } from '@/server/api/alerts/rules';
import { webhookEndpoints } from '@/server/api/alerts/webhooks';
import type { Budgets } from '@/server/budgets/budgets';
import type { Feature } from '@/server/feature';
import { repeating } from '@/server/jobs/repeating';
import { JobRunner } from '@/server/jobs/runner';
import type { Runtime } from '@/server/runtime';

const CHECK_MS = 30_000;
const PROBE_MS = 10_000;

export function alertFeatures(runtime: Runtime, budgets: Budgets): Feature[] {
  const outages = new OutageWatcher(runtime);
  return [
    { endpoints: [...alertHistoryEndpoints(runtime), ...alertRuleEndpoints(runtime), ...webhookEndpoints(runtime)] },
    repeating(runtime, CHECK_MS, () => checkAlerts(runtime, Date.now())),
    repeating(runtime, CHECK_MS, () => raiseDigest(runtime, Date.now())),
    repeating(runtime, CHECK_MS, (signal) => raiseBudgetAlerts(runtime, budgets, Date.now(), signal)),
    new JobRunner(runtime, deliveryJob(runtime)),
    repeating(runtime, PROBE_MS, () => outages.check(Date.now())),
  ];
}
