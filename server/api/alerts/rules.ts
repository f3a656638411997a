import { alertRulesSchema } from '@/lib/schemas/alert-rules';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import { getAlertRules, saveAlertRules } from '@/server/store/alerts/rules';

export function alertRuleEndpoints({ store }: Runtime): Endpoint[] {
  const route = { path: '/api/v1/alerts/rules', access: 'admin', returns: alertRulesSchema } as const;
  return [
    endpoint({
      ...route,
      method: 'GET',
      summary: 'When alerts are raised',
      handle: async () => (await store.read(getAlertRules)).rules,
    }),
    endpoint({
      ...route,
      method: 'PUT',
      summary: 'Replace the alert rules',
      // Earlier releases had no such rules, so programs written for them do not send them.
      body: alertRulesSchema.partial({ databaseDown: true, suspectCase: true, budget: true, dailyDigest: true }),
      handle: ({ body, caller }) => store.write((db) => saveAlertRules(db, body, caller.name)),
    }),
  ];
}
