import { RULE_NAMES } from './rules';

/** The verdict of a counted click that a correction has filtered. Reports list it beside the rules' names. */
export const VOIDED = 'voided';

/** Every verdict of a filtered click. */
export const FILTER_NAMES = [...RULE_NAMES, VOIDED] as const;
export type FilterName = (typeof FILTER_NAMES)[number];

export const CORRECTION_KINDS = ['restore', 'void', 'undo', 'import_undo', 'rule_undo'] as const;
export type CorrectionKind = (typeof CORRECTION_KINDS)[number];

export const isUndo = (kind: CorrectionKind): boolean => kind !== 'restore' && kind !== 'void';

/** The kinds that `undo` can take back. */
export const UNDOABLE_KINDS: readonly CorrectionKind[] = ['restore', 'void', 'rule_undo'];

/** A correction waits for those before it, finds its clicks, and then changes them a step at a time. */
export const CORRECTION_STATES = ['waiting', 'planning', 'applying', 'done', 'failed'] as const;
export type CorrectionState = (typeof CORRECTION_STATES)[number];

export function hasEnded(state: CorrectionState): boolean {
  return state === 'done' || state === 'failed';
}

/** New rules that would have blocked more than this share of a day's users need a second confirmation. */
export const RISKY_BLOCKED_SHARE = 0.01;

/** In a selection, this replaces an address that `adpulse forget` has erased. */
export const FORGOTTEN_IP = 'forgotten';

/** The random id that `adpulse forget` gives a user starts with this. */
export const FORGOTTEN_PREFIX = 'forgotten-';
export const isForgottenId = (user: string): boolean => user.startsWith(FORGOTTEN_PREFIX);
