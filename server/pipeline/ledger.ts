import type { UserCount } from '@/server/store/batch/user-counts';

/** All the counts of one user whom the batch may take past the cap, or out of a block. */
export class Ledger {
  private readonly counts = new Map<string, UserCount>();
  readonly changed = new Set<UserCount>();
  /** What each block in this batch added to the clicks that advertisers may be owed. */
  readonly newlyOwed: Pick<UserCount, 'day' | 'ad' | 'owed'>[] = [];

  constructor(private readonly user: string) {}

  load(count: UserCount): void {
    this.counts.set(`${count.day} ${count.ad}`, count);
  }

  /** The count, to be changed. */
  open(day: number, ad: number): UserCount {
    const count = this.counts.get(`${day} ${ad}`) ?? { user: this.user, day, ad, counted: 0, spent: 0, owed: 0 };
    if (!this.changed.has(count)) this.load(count);
    this.changed.add(count);
    return count;
  }

  /** At a block: every click counted so far came from a user who was later blocked. */
  settle(): void {
    for (const count of this.counts.values()) {
      if (count.counted === count.owed) continue;
      this.newlyOwed.push({ day: count.day, ad: count.ad, owed: count.counted - count.owed });
      count.owed = count.counted;
      this.changed.add(count);
    }
  }

  /** When a block expires: a fresh allowance on every ad and day. */
  renew(): void {
    for (const count of this.counts.values()) {
      if (count.spent === 0) continue;
      count.spent = 0;
      this.changed.add(count);
    }
  }
}
