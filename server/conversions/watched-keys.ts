// Tells which new clicks could matter to a stored conversion, without asking the database about each click. For a hash
// it keeps the latest time of such a click. It has a fixed size, so it may say yes wrongly, and never no.
import { DAY_MS, MINUTE_MS, minuteOf } from '@/lib/days';
import type { LogRow } from '@/server/store/click-log/rows';
import { eachSearched } from '@/server/store/conversions/rows';
import type { Session } from '@/server/store/session';
import type { KeyedRow } from '@/server/store/conversions/log-keys';
import type { LookupField } from '@/server/store/conversions/lookup-keys';
import { horizonOf } from '@/server/store/conversions/search';

const SLOT_BITS = 21;
const NEVER = -(2 ** 31);

const firstSlot = (hash: number): number => hash >>> (32 - SLOT_BITS);
const secondSlot = (hash: number): number => firstSlot(Math.imul(hash, 0x9e3779b1));

export class WatchedKeys {
  readonly fields = new Set<LookupField>();
  private readonly minutes = new Int32Array(1 << SLOT_BITS).fill(NEVER);
  private lastMinute = NEVER;
  private round = 0;

  /** Adds what any process has searched for since the last call. Call it once `round` will search for no more. */
  async catchUp(db: Session, round: number): Promise<void> {
    for await (const { hash, hasClickId, time, clickedAt, windowDays } of eachSearched(db, this.round)) {
      const field = hasClickId ? 'clickId' : 'user';
      const isInWindow = clickedAt !== null && clickedAt <= time && clickedAt >= time - windowDays * DAY_MS;
      const minute = Math.ceil((time + (isInWindow ? 0 : horizonOf(field, windowDays))) / MINUTE_MS);
      for (const slot of [firstSlot(hash), secondSlot(hash)])
        this.minutes[slot] = Math.max(this.minutes[slot]!, minute);
      this.lastMinute = Math.max(this.lastMinute, minute);
      this.fields.add(field);
    }
    this.round = round;
  }

  mayMatter({ firstTime }: LogRow): boolean {
    return minuteOf(firstTime) <= this.lastMinute;
  }

  /** The hashes in the row that a conversion may be looking for. */
  findIn(keyed: KeyedRow): number[] {
    const [{ minutes }, first] = [this, minuteOf(keyed.row.stored.firstTime)];
    const found: number[] = [];
    for (const field of this.fields) {
      const hashes = keyed[field]?.hashes ?? [];
      for (let index = 0; index < hashes.length; index++) {
        const hash = hashes[index]!;
        if (minutes[firstSlot(hash)]! >= first && minutes[secondSlot(hash)]! >= first) found.push(hash);
      }
    }
    return found;
  }
}
