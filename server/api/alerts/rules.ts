import { z } from 'zod';
import { ALERT_LIMITS, type AlertRules } from '@/lib/alerts';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import { getAlertRules, saveAlertRules } from '@/server/store/alerts/rules';

const within = (limit: keyof typeof ALERT_LIMITS, base: z.ZodNumber = z.int()): z.ZodNumber =>
  base.min(ALERT_LIMITS[limit][0]).max(ALERT_LIMITS[limit][1]);

const enabled = z.boolean();
const minutes = within('minutes').describe('How far back the rule looks');
const minClicks = within('count').describe('Fewer clicks than this raise nothing');

const rulesSchema: z.ZodType<AlertRules> = z.strictObject({
  invalidRate: z.strictObject({ enabled, minutes, percent: within('percent', z.number()), minClicks }),
  adSpike: z.strictObject({ enabled, minutes, factor: within('factor', z.number()), minClicks }),
  noClicks: z.strictObject({ enabled, minutes: within('quietMinutes') }),
  lagGrowing: z.strictObject({ enabled, minutes, minRecords: within('count') }),
  cooldownMinutes: within('cooldownMinutes').describe('How long the same alert is not raised again'),
});

export function alertRuleEndpoints({ store }: Runtime): Endpoint[] {
  const route = { path: '/api/v1/alerts/rules', access: 'admin', returns: rulesSchema } as const;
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
      body: rulesSchema,
      async handle({ body, caller }) {
        await store.write((db) => saveAlertRules(db, body, caller.name));
        return body;
      },
    }),
  ];
}
