import type { Language } from './i18n/language';

export const ALERT_KINDS = ['invalid_rate', 'ad_spike', 'no_clicks', 'lag_growing'] as const;
export type AlertKind = (typeof ALERT_KINDS)[number];

export const WEBHOOK_KINDS = ['generic', 'slack', 'dingtalk', 'feishu', 'wecom'] as const;
export type WebhookKind = (typeof WEBHOOK_KINDS)[number];
/** The kinds whose requests can be signed with a secret. */
export const SIGNED_KINDS: readonly WebhookKind[] = ['generic', 'dingtalk', 'feishu'];

export const DELIVERY_STATUSES = ['pending', 'sent', 'failed'] as const;
export type DeliveryStatus = (typeof DELIVERY_STATUSES)[number];

/** `minutes` is how far back a rule looks. */
export interface AlertRules {
  invalidRate: { enabled: boolean; minutes: number; percent: number; minClicks: number };
  adSpike: { enabled: boolean; minutes: number; factor: number; minClicks: number };
  noClicks: { enabled: boolean; minutes: number };
  lagGrowing: { enabled: boolean; minutes: number; minRecords: number };
  /** How long the same alert is not raised again. */
  cooldownMinutes: number;
}

export const DEFAULT_ALERT_RULES: AlertRules = {
  invalidRate: { enabled: true, minutes: 5, percent: 20, minClicks: 500 },
  adSpike: { enabled: true, minutes: 5, factor: 5, minClicks: 500 },
  // Only the operator knows whether quiet nights are normal.
  noClicks: { enabled: false, minutes: 10 },
  lagGrowing: { enabled: true, minutes: 5, minRecords: 10_000 },
  cooldownMinutes: 30,
};

/** The least and the most that each number in the rules may be. Lag is known for an hour, which bounds a window. */
export const ALERT_LIMITS = {
  minutes: [1, 60],
  quietMinutes: [1, 10_080],
  percent: [0, 99.9],
  factor: [1.1, 1000],
  count: [1, 1_000_000_000],
  cooldownMinutes: [1, 10_080],
} as const;

/** What a rule saw. `clicks` is counted and filtered clicks together. */
export type Finding =
  | { kind: 'invalid_rate'; minutes: number; clicks: number; filtered: number }
  | { kind: 'ad_spike'; minutes: number; adId: string; adName: string | null; clicks: number; usualClicks: number }
  | { kind: 'no_clicks'; minutes: number }
  | { kind: 'lag_growing'; minutes: number; lagBefore: number; lag: number };

export interface Delivery {
  /** The webhook's name. */
  webhook: string;
  status: DeliveryStatus;
  attempts: number;
  /** Why the last attempt failed. */
  error: string | null;
}

export interface Alert {
  id: number;
  kind: AlertKind;
  /** ISO 8601. */
  raisedAt: string;
  adId: string | null;
  text: string;
  /** The path of the page that explains it. */
  link: string;
  deliveries: Delivery[];
}

/** As the API shows it: the address and the secret are never sent back. */
export interface Webhook {
  id: number;
  name: string;
  kind: WebhookKind;
  language: Language;
  host: string;
  signed: boolean;
}

/** What the cool-down is kept for, within a kind. */
export function subjectOf(finding: Finding): string {
  return finding.kind === 'ad_spike' ? finding.adId : '';
}

export function explainingPage(finding: Finding): string {
  if (finding.kind === 'ad_spike') return `/ads/${encodeURIComponent(finding.adId)}`;
  return finding.kind === 'invalid_rate' ? '/invalid-traffic' : '/pipeline';
}
