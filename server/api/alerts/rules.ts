import { z } from 'zod';
import { alertRulesSchema } from '@/lib/schemas/alert-rules';
import { guardParams, requireVersion, versionOf } from '@/server/api/terms/guard';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import { flag } from '@/server/settings/fields';
import { getAlertRules, lockAlertRules, saveAlertRules } from '@/server/store/alerts/rules';

export function alertRuleEndpoints({ store }: Runtime): Endpoint[] {
  const route = { path: '/api/v1/alerts/rules', access: 'admin' } as const;
  return [
    endpoint({
      ...route,
      method: 'GET',
      summary: 'When alerts are raised',
      // Programs send back what they read, so the version is given only when it is asked for.
      query: z.object({ withVersion: flag.optional().describe('Adds the version, for ifVersion.') }),
      returns: alertRulesSchema.extend({ version: z.string().optional() }),
      async handle({ query }) {
        const { rules } = await store.read(getAlertRules);
        return query.withVersion ? { ...rules, version: versionOf(rules) } : rules;
      },
    }),
    endpoint({
      ...route,
      method: 'PUT',
      summary: 'Replace the alert rules',
      query: z.object({ ifVersion: guardParams.ifVersion }),
      // Earlier releases had no such rules, so programs written for them do not send them.
      body: alertRulesSchema.partial({
        trafficChange: true,
        databaseDown: true,
        suspectCase: true,
        budget: true,
        dailyDigest: true,
      }),
      returns: alertRulesSchema,
      handle: ({ body, query, caller }) =>
        store.write(async (db) => {
          await lockAlertRules(db);
          requireVersion(query.ifVersion, (await getAlertRules(db)).rules);
          return saveAlertRules(db, body, caller.name);
        }),
    }),
  ];
}
