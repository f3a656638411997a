/** Why a line was not read as a click or a conversion. docs/input.md explains each. */
export const REJECTION_REASONS = [
  'unknown_layout',
  'ambiguous_layout',
  'wrong_field_count',
  'missing_column',
  'ambiguous_column',
  'missing_field',
  'bad_time',
  'ambiguous_date',
  'future_time',
  'spreadsheet_damage',
  'bad_id',
  'placeholder_id',
  'bad_region',
  'bad_ip',
  'bad_amount',
  'not_conversion',
  'bad_json',
  'bad_quotes',
  'bad_encoding',
  'line_too_long',
  'line_changed',
  'needs_registry',
  'unknown_schema',
  'bad_record',
] as const;

export type RejectionReason = (typeof REJECTION_REASONS)[number];
