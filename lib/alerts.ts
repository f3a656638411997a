import type { BudgetPeriodName } from '@/lib/budgets';
import type { Change } from '@/lib/views/changes';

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
  'traffic_fall',
  'traffic_rise',
  'traffic_normal',
  'scheduled_report',
] as const;
export type AlertKind = (typeof ALERT_KINDS)[number];

/** What a webhook chooses among. A scheduled report names its webhook itself. */
export const CHOSEN_KINDS = ALERT_KINDS.filter((kind) => kind !== 'scheduled_report');

export const REPORT_PERIODS = ['daily', 'weekly', 'monthly'] as const;
export type ReportPeriod = (typeof REPORT_PERIODS)[number];

export const WEBHOOK_KINDS = ['generic', 'slack', 'dingtalk', 'feishu', 'wecom', 'email'] as const;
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
  fallPercent: [10, 99],
  delayMinutes: [0, 120],
  cooldownMinutes: [1, 10_080],
} as const;

/** No filters stand for all clicks. */
export type Segment = Pick<Change, 'filters' | 'subjects'>;

export interface TrafficFinding extends Segment {
  kind: 'traffic_fall' | 'traffic_rise';
  minutes: number;
  clicks: number;
  usualClicks: number;
  /** All clicks, if they changed with it. */
  total: { clicks: number; usualClicks: number } | null;
  /** How many other segments of its kind changed at the same time. */
  others: number;
  cause: 'kafka' | 'budget' | null;
}

export interface Digest extends PeriodFigures {
  kind: 'daily_digest';
  date: string;
  countedDayBefore: number;
}

export interface ScheduledReport extends PeriodFigures {
  kind: 'scheduled_report';
  period: ReportPeriod;
  from: string;
  to: string;
  advertiser: string | null;
  countedBefore: number;
  /** Whether its workbook has spend and revenue. */
  withMoney: boolean;
}

export interface PeriodFigures {
  counted: number;
  filtered: number;
  /** What explains the change from the period before. The digests of release 1.1.0 have none. */
  causes?: Omit<Change, 'key'>[];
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
  | TrafficFinding
  | ({ kind: 'traffic_normal'; wasRise: boolean; minutes: number } & Segment)
  | ScheduledReport
  | Digest;

/** What the cool-down is kept for, within a kind. */
export function subjectOf(finding: Finding): string {
  if (finding.kind === 'daily_digest') return finding.date;
  return finding.kind === 'ad_spike' ? finding.adId : '';
}

export function explainingPage(finding: Finding): string {
  if ('adId' in finding && finding.adId !== null) return `/ads/${encodeURIComponent(finding.adId)}`;
  if ('filters' in finding) return `/trends?${new URLSearchParams(finding.filters)}`.replace(/\?$/, '');
  if (finding.kind === 'scheduled_report') {
    const { from, to, advertiser } = finding;
    return `/?${new URLSearchParams({ from, to, ...(advertiser !== null && { advertiser }) })}`;
  }
  if ('period' in finding) return `/advertisers/${encodeURIComponent(finding.advertiser!)}`;
  if (finding.kind === 'daily_digest') return `/?from=${finding.date}&to=${finding.date}`;
  if (finding.kind === 'suspect_case') return `/admin/suspects?case=${finding.caseId}`;
  return finding.kind === 'invalid_rate' ? '/invalid-traffic' : '/pipeline';
}
