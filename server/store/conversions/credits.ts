// Which of the counted clicks that a search meets are owed, and so not billable.
import { listOldCounts, type OldCount } from '@/server/store/batch/user-counts';
import { lookUp } from '@/server/store/bulk';
import { COUNTED } from '@/server/store/click-log/entries';
import { eachLogRow, listLogRows } from '@/server/store/click-log/rows';
import { OpenedRow } from '@/server/store/corrections/log-row';
import { type Session, sql } from '@/server/store/session';
import type { FoundClick } from './rows';

export class Credits {
  /** A user's counted clicks are owed below this entry. */
  private readonly below = new Map<string, number>();
  /** What blocks made owed before there was a history of blocks, by day, and then by ad and user. */
  private readonly old = new Map<number, Map<string, OldCount>>();

  /** `daysWithoutOld` may outlive this, because no day gains such credits. */
  constructor(private readonly daysWithoutOld: Set<number>) {}

  /** Each click's `billable` says whether it is counted. This clears it for those that are owed. */
  async apply(db: Session, clicks: FoundClick[]): Promise<void> {
    const counted = clicks.filter(({ billable }) => billable);
    const unknown = [...new Set(counted.map(({ user }) => user))].filter((user) => !this.below.has(user));
    for (const user of unknown) this.below.set(user, 0);
    const blocks = await lookUp<{ user: string; entry: number }>(
      db,
      { user_id: 'bytes' },
      unknown.map((user) => [user]),
      (keys) => sql`
        SELECT h.user_id AS user, h.entry_number AS entry FROM ${keys} block_history h ON h.user_id = j.user_id
        WHERE h.credits`,
    );
    for (const { user, entry } of blocks) this.below.set(user, Math.max(entry, this.below.get(user)!));
    for (const click of counted) {
      if (click.number < this.below.get(click.user)!) click.billable = false;
      else if (!this.daysWithoutOld.has(click.day)) click.billable = click.number >= (await this.oldBelow(db, click));
    }
  }

  private async oldBelow(db: Session, { day, ad, user }: FoundClick): Promise<number> {
    if (!this.old.has(day)) {
      const counts = (await listOldCounts(db, [day])).filter((count) => count.oldOwed || count.oldOwedBelow);
      this.old.set(day, new Map(counts.map((count) => [`${count.ad} ${count.user}`, count])));
      if (counts.length === 0) this.daysWithoutOld.add(day);
    }
    const count = this.old.get(day)!.get(`${ad} ${user}`);
    if (count && count.oldOwed > 0) await placeOldCredits(db, [...this.old.get(day)!.values()]);
    return count?.oldOwedBelow ?? 0;
  }
}

/** Such a block left only the number of clicks that it made owed, which are the first ones. The counts are of one day. */
async function placeOldCredits(db: Session, counts: OldCount[]): Promise<void> {
  const { day } = counts[0]!;
  const numbers = new Map(counts.map(({ ad, user }) => [`${ad} ${user}`, [] as number[]]));
  for await (const stored of eachLogRow(db, await listLogRows(db, { from: day, to: day }))) {
    const row = new OpenedRow(stored);
    for (let index = 0; index < stored.entries; index++)
      if (row.verdict(index) === COUNTED)
        numbers.get(`${row.facts.ad[index]} ${row.user(index)}`)?.push(row.number(index));
  }
  for (const count of counts) {
    const owed = numbers
      .get(`${count.ad} ${count.user}`)!
      .sort((a, b) => a - b)
      .slice(0, count.oldOwed);
    count.oldOwedBelow = Math.max(count.oldOwedBelow ?? 0, (owed.at(-1) ?? -1) + 1);
    count.oldOwed = 0;
  }
}
