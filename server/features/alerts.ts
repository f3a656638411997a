import { raiseBudgetAlerts } from '@/server/alerts/budgets';
import { checkAlerts } from '@/server/alerts/check';
import { deliveryJob } from '@/server/alerts/deliver';
import { OutageWatcher } from '@/server/alerts/outage-watcher';
import { raiseDigest, raiseScheduledReports } from '@/server/alerts/reports';
import { watchTraffic } from '@/server/alerts/traffic/watch';
import { alertHistoryEndpoints } from '@/server/api/alerts/history';
import { alertRuleEndpoints } from '@/server/api/alerts/rules';
import { scheduleEndpoints } from '@/server/api/alerts/schedules';
import { webhookEndpoints } from '@/server/api/alerts/webhooks';
import type { Budgets } from '@/server/budgets/budgets';
import { ClickLog } from '@/server/click-log/click-log';
import type { Feature } from '@/server/feature';
import { repeating } from '@/server/jobs/repeating';
import { JobRunner } from '@/server/jobs/runner';
import type { Runtime } from '@/server/runtime';

const CHECK_MS = 30_000;
const PROBE_MS = 10_000;

export function alertFeatures(runtime: Runtime, budgets: Budgets): Feature[] {
  const outages = new OutageWatcher(runtime);
  // Alerts take their own turns at the click log, so that they never wait behind somebody's report.
  const clickLog = new ClickLog(runtime.settings);
  const readers = { store: runtime.store, clickLog };
  const routes = [alertHistoryEndpoints, alertRuleEndpoints, webhookEndpoints, scheduleEndpoints];
  return [
    { endpoints: routes.flatMap((endpointsOf) => endpointsOf(runtime)), stop: () => clickLog.close() },
    repeating(runtime, CHECK_MS, () => checkAlerts(runtime, Date.now())),
    repeating(runtime, CHECK_MS, (signal) => raiseDigest(readers, Date.now(), signal)),
    repeating(runtime, CHECK_MS, (signal) => raiseScheduledReports(readers, Date.now(), signal)),
    repeating(runtime, CHECK_MS, (signal) => raiseBudgetAlerts(runtime, budgets, Date.now(), signal)),
    repeating(runtime, PROBE_MS, (signal) => watchTraffic(runtime, { clickLog, budgets, signal }, Date.now())),
    new JobRunner(runtime, deliveryJob(runtime)),
    repeating(runtime, PROBE_MS, () => outages.check(Date.now())),
  ];
}
