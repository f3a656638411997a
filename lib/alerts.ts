import type { BudgetPeriodName } from '@/lib/budgets';

export const ALERT_KINDS = [
  'invalid_rate',
  'ad_spike',
  'no_clicks',
  'lag_growing',
  'database_down',
  'database_back',
  'suspect_case',
  'daily_digest',
  'budget_low',
  'budget_exhausted',
] as const;

export const WEBHOOK_KINDS = ['generic', 'slack', 'dingtalk', 'feishu', 'wecom'] as const;
export type WebhookKind = (typeof WEBHOOK_KINDS)[number];
/** The kinds whose requests can be signed with a secret. */
export const SIGNED_KINDS: readonly WebhookKind[] = ['generic', 'dingtalk', 'feishu'];

export const DELIVERY_STATUSES = ['pending', 'sent', 'failed'] as const;
export type DeliveryStatus = (typeof DELIVERY_STATUSES)[number];

/** The least and the most that each number in the rules may be. Lag is known for an hour, which bounds a window. */
export const ALERT_LIMITS = {
  minutes: [1, 60],
  quietMinutes: [1, 10_080],
  percent: [0, 99.9],
  factor: [1.1, 1000],
  count: [1, 1_000_000_000],
  hour: [0, 23],
  cooldownMinutes: [1, 10_080],
} as const;

export interface Digest {
  kind: 'daily_digest';
  date: string;
  counted: number;
  filtered: number;
  countedDayBefore: number;
  impressions: number;
  /** Some of the clicks are of ads that sent no impressions, so a CTR would mislead. */
  lacksImpressions?: true;
  topAds: { adId: string; adName: string | null; counted: number }[];
  /** Kafka was behind or in trouble, so clicks of the day may still come. */
  mayBeIncomplete: boolean;
}

/** `adId` is null for an advertiser's own budget. `others` reached the same level with it, and get no alert. */
export interface BudgetFinding {
  kind: 'budget_low' | 'budget_exhausted';
  percent: number;
  period: BudgetPeriodName;
  date: string;
  adId: string | null;
  adName: string | null;
  advertiser: string | null;
  others: number;
}

/** What a rule saw. `clicks` is counted and filtered clicks together, but for a case only its counted ones. */
export type Finding =
  | { kind: 'invalid_rate'; minutes: number; clicks: number; filtered: number }
  | { kind: 'ad_spike'; minutes: number; adId: string; adName: string | null; clicks: number; usualClicks: number }
  | { kind: 'no_clicks'; minutes: number }
  | { kind: 'lag_growing'; minutes: number; lagBefore: number; lag: number }
  | { kind: 'database_down'; minutes: number; instance: string }
  | { kind: 'database_back'; minutes: number }
  | { kind: 'suspect_case'; caseId: number; signal: string; users: number; clicks: number; otherCases: number }
  | BudgetFinding
  | Digest;

/** What the cool-down is kept for, within a kind. */
export function subjectOf(finding: Finding): string {
  if (finding.kind === 'daily_digest') return finding.date;
  return finding.kind === 'ad_spike' ? finding.adId : '';
}

export function explainingPage(finding: Finding): string {
  if ('adId' in finding && finding.adId !== null) return `/ads/${encodeURIComponent(finding.adId)}`;
  if ('period' in finding) return `/advertisers/${encodeURIComponent(finding.advertiser!)}`;
  if (finding.kind === 'daily_digest') return `/?from=${finding.date}&to=${finding.date}`;
  if (finding.kind === 'suspect_case') return `/admin/suspects?case=${finding.caseId}`;
  return finding.kind === 'invalid_rate' ? '/invalid-traffic' : '/pipeline';
}
