/** A doubt means that the counts may be wrong. It stops a file, and is a warning on a stream. */
export const DOUBT_CODES = [
  'doubtful_layout',
  'count_column',
  'doubtful_time',
  'unknown_event',
  'condition_not_applied',
  'other_table',
  'doubtful_path',
  'doubtful_user',
  'doubtful_zone',
  'encoded_id',
  'ad_id_not_applied',
  'doubtful_status',
  'order_items',
  'other_currency',
  'rounded_id',
  'unread_column',
] as const;

/** These stop nothing. */
export const NOTICE_CODES = [
  'formatted_id',
  'placeholder_user',
  'possible_flag',
  'missing_condition_key',
  'local_epoch',
  'several_paths',
  'anonymous_user',
  'shared_address',
  'missing_cost_key',
  'repeated_order',
  'refund_column',
  'no_time_of_day',
] as const;

export type WarningCode = (typeof DOUBT_CODES)[number] | (typeof NOTICE_CODES)[number];

export interface InputWarning {
  code: WarningCode;
  /** Names the cause and the option that settles it. It may quote a line's values, such as a user's id. */
  message: string;
  messageZh: string;
  /** How many lines it applies to. */
  lines: number;
}

export function isDoubt({ code }: Pick<InputWarning, 'code'>): boolean {
  return (DOUBT_CODES as readonly string[]).includes(code);
}
