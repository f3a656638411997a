export const MAX_NOTE_LENGTH = 1000;

export const BLACKLIST_ACTIONS = ['block', 'unblock', 'expire'] as const;

export const AUDIT_ACTIONS = [
  ...BLACKLIST_ACTIONS,
  'rules_change',
  'account_create',
  'account_role',
  'account_password',
  'account_delete',
  'token_create',
  'token_revoke',
  'alert_rules_change',
  'webhook_add',
  'webhook_change',
  'webhook_remove',
  'schedule_add',
  'schedule_remove',
  'file_import',
  'correction',
  'scan_request',
  'case_void',
  'case_dismiss',
  'case_reopen',
  'kafka_seek',
  'kafka_reread',
  'forget',
  'ad_change',
  'ad_remove',
  'ads_import',
  'month_close',
  'ad_move',
  'ad_terms_change',
  'ad_terms_remove',
  'advertiser_terms_change',
  'advertiser_terms_remove',
  'advertiser_rename',
  'dataset_add',
  'dataset_remove',
  'task_remove',
  'conversion_withdraw',
] as const;
export type AuditAction = (typeof AUDIT_ACTIONS)[number];

/** What the fraud desk may read. Every other action is for admins. */
export const DESK_ACTIONS: readonly AuditAction[] = [
  ...BLACKLIST_ACTIONS,
  'rules_change',
  'correction',
  'scan_request',
  'case_void',
  'case_dismiss',
  'case_reopen',
];
