import type { CorrectionKind } from '@/lib/corrections';
import type { Selection } from '@/lib/schemas/corrections';
import type { OpenedRow } from '@/server/store/corrections/log-row';
import type { Scope } from '@/server/click-log/scan';

export interface CorrectionRequest {
  kind: CorrectionKind;
  selection: Selection;
}

/** Which entries of the log a correction is after, and what becomes of them. Each kind of correction makes one. */
export interface Target {
  scope: Scope;
  selects(row: OpenedRow, index: number): boolean;
  /** Null takes the entry out. */
  newVerdict(number: number): string | null;
  /** No user may get more counted clicks than this on one ad and day. */
  cap?: number | null;
  /** For a click that is counted again: whether it is owed as a credit again too. */
  returnsOwed?(row: OpenedRow, index: number): boolean;
}

/** For a correction that is repeated. */
export const NOTHING: Target = {
  scope: { days: { from: 0, to: 0 }, logEnd: 0 },
  selects: () => false,
  newVerdict: () => null,
};

export function keepsToCap({ kind, selection }: CorrectionRequest): boolean {
  return kind === 'rule_undo' || (kind === 'restore' && !selection.pastCap);
}
