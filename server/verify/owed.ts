// Counts a day's owed clicks from the click log and the history of blocks.
import { listOldCounts, type OldCount } from '@/server/store/batch/user-counts';
import { listOwedBelow } from '@/server/store/blacklist/history';
import { COUNTED } from '@/server/store/click-log/entries';
import type { Session } from '@/server/store/session';
import { listOwedCostsOverLimit } from '@/server/store/verify/day-state';
import { nameKey } from '@/server/store/verify/key-names';
import type { Findings } from './findings';
import type { Entries } from './tables';

export class OwedCount {
  private readonly owed = new Map<number, number>();

  private constructor(
    private readonly below: Map<string, number>,
    /** By ad and user. `inHistory` counts the clicks that are owed anyway. */
    private readonly old: Map<string, OldCount & { inHistory: number }>,
  ) {}

  static async start(db: Session, day: number): Promise<OwedCount> {
    const old = (await listOldCounts(db, [day])).map(
      (count) => [`${count.ad} ${count.user}`, { ...count, inHistory: 0 }] as const,
    );
    return new OwedCount(await listOwedBelow(db, { from: day, to: day }), new Map(old));
  }

  add(rowId: number, { facts, users, verdicts }: Entries): void {
    if (this.below.size + this.old.size === 0) return;
    verdicts.forEach((verdict, index) => {
      const [user, ad] = [users[index] ?? '', facts.ad[index]!];
      const old = this.old.size > 0 ? this.old.get(`${ad} ${user}`) : undefined;
      const below = Math.max(this.below.get(user) ?? 0, old?.oldOwedBelow ?? 0);
      if (verdict !== COUNTED || rowId + facts.offset[index]! >= below) return;
      this.owed.set(ad, (this.owed.get(ad) ?? 0) + 1);
      if (old) old.inHistory++;
    });
  }

  /** The log cannot say which clicks a block from before the history made owed, so their number is taken as it was. */
  byAd(): { ad: number; owed: number }[] {
    const old = [...this.old.values()].map(({ ad, oldOwed, inHistory }) => ({
      ad,
      owed: Math.max(0, oldOwed - inHistory),
    }));
    return [...[...this.owed].map(([ad, owed]) => ({ ad, owed })), ...old];
  }
}

/** What a pruned day's owed costs followed from is gone, but they can be no more than all its costs. */
export async function verifyKeptOwedCosts(db: Session, day: number, findings: Findings): Promise<void> {
  for (const { ad, name, stored, most } of await listOwedCostsOverLimit(db, day)) {
    const key = await nameKey(db, ['day', 'ad_id'], [day, ad]);
    findings.differences.push({ table: 'ad_owed_cost_days', key, column: name, stored, expected: most });
  }
}
