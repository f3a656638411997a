import { z } from 'zod';
import { ALERT_LIMITS } from '@/lib/alerts';

const within = (limit: keyof typeof ALERT_LIMITS, base: z.ZodNumber = z.int()): z.ZodNumber =>
  base.min(ALERT_LIMITS[limit][0]).max(ALERT_LIMITS[limit][1]);

const enabled = z.boolean();
const minutes = within('minutes').describe('How far back the rule looks');
const minClicks = within('count').describe('Fewer clicks than this raise nothing');

export const alertRulesSchema = z.strictObject({
  invalidRate: z.strictObject({ enabled, minutes, percent: within('percent', z.number()), minClicks }),
  adSpike: z.strictObject({ enabled, minutes, factor: within('factor', z.number()), minClicks }),
  trafficChange: z.strictObject({
    enabled,
    percent: within('fallPercent', z.number()).describe('The least fall'),
    factor: within('factor', z.number()).describe('The least rise, as times what is usual'),
    delayMinutes: within('delayMinutes').describe('How late clicks normally arrive'),
  }),
  noClicks: z.strictObject({ enabled, minutes: within('quietMinutes') }),
  lagGrowing: z.strictObject({ enabled, minutes, minRecords: within('count') }),
  databaseDown: z.strictObject({ enabled, minutes: within('minutes').describe('How long an outage must last') }),
  suspectCase: z.strictObject({ enabled, minClicks }),
  budget: z.strictObject({ enabled }),
  dailyDigest: z.strictObject({
    enabled,
    hour: within('hour').describe('When it is sent, in the reporting time zone'),
  }),
  cooldownMinutes: within('cooldownMinutes').describe('How long the same alert is not raised again'),
});

export type AlertRules = z.infer<typeof alertRulesSchema>;

export const DEFAULT_ALERT_RULES: AlertRules = {
  invalidRate: { enabled: true, minutes: 5, percent: 20, minClicks: 500 },
  adSpike: { enabled: true, minutes: 5, factor: 5, minClicks: 500 },
  trafficChange: { enabled: true, percent: 35, factor: 2, delayMinutes: 0 },
  // Only the operator knows whether quiet nights are normal.
  noClicks: { enabled: false, minutes: 10 },
  lagGrowing: { enabled: true, minutes: 5, minRecords: 10_000 },
  databaseDown: { enabled: true, minutes: 1 },
  suspectCase: { enabled: true, minClicks: 500 },
  budget: { enabled: true },
  dailyDigest: { enabled: false, hour: 9 },
  cooldownMinutes: 30,
};
