import { findRowsToMerge, mergeLogRows } from '@/server/store/click-log/merge-rows';
import { pruneFoldedRows } from '@/server/store/click-log/prune-rows';
import { keepAllOwedCosts } from '@/server/store/costs/owed-costs';
import { foldTail } from '@/server/store/fold/fold';
import { listUnfoldedRows } from '@/server/store/fold/tail';
import type { Store } from '@/server/store/store';

/** A tail with more entries than this is folded at once, and not when the next fold is due. */
export const LONG_TAIL_ENTRIES = 200_000;
/** A batch waits for a fold when the tail has more entries than this, so that no read has much to add. */
export const MAX_UNFOLDED_ENTRIES = 1_500_000;
/** The same for a trickle of small batches. This is only reached when no server runs. */
export const MAX_UNFOLDED_BATCHES = 500;

/** Folds the click log into the sums that batches do not write. Any number of instances may do so at once. */
export class FoldRunner {
  constructor(private readonly store: Store) {}

  /** Resolves when all that was committed before the call is folded. */
  async fold(): Promise<void> {
    const { store } = this;
    if ((await store.read(listUnfoldedRows)).length === 0) return;
    while (await store.write(foldTail));
    if (!store.keepsClicks && (await keepAllOwedCosts(store))) while ((await store.write(pruneFoldedRows)) > 0);
  }

  /** `pace` is given each merge to run, and may put it off. */
  async mergeSmallRows(pace: (merge: () => Promise<void>) => Promise<void> = (merge) => merge()): Promise<void> {
    for (const rows of await this.store.read(findRowsToMerge))
      await pace(() => this.store.write((db) => mergeLogRows(db, rows)));
  }
}
