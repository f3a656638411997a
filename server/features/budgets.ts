import { budgetsEndpoint, budgetsView } from '@/server/api/budgets/budgets';
import { Budgets } from '@/server/budgets/budgets';
import { ClickLog } from '@/server/click-log/click-log';
import type { Feature } from '@/server/feature';
import type { Runtime } from '@/server/runtime';

/** Budgets take their own turns at the click log, so that an ad server never waits behind somebody's report. */
export function budgetFeatures({ store, settings }: Runtime): { budgets: Budgets; work: Feature; api: Feature } {
  const clickLog = new ClickLog(settings);
  const budgets = new Budgets({ store, clickLog });
  return {
    budgets,
    work: { stop: () => clickLog.close() },
    api: { endpoints: [budgetsEndpoint(budgets, store.currency)], views: [budgetsView(budgets, store.currency)] },
  };
}
