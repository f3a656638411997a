import { countBlocked } from '@/server/store/blacklist/blocked-now';
import {
  findBlockedAmong,
  getLastAuditId,
  listAuditAfter,
  listBlockedUsers,
  listEndedBlocks,
} from '@/server/store/redis/blocked-users';
import type { Store } from '@/server/store/store';
import type { Lease } from './lease';

const PAGE_ROWS = 10_000;
/** How many ids to go back when an entry was missed. */
const LOOK_BACK_IDS = 20_000;

/** The set of users who are blocked now. The audit log says whom to look at, and the blacklist what to do with them. */
export class BlacklistSet {
  private auditId = 0;
  /** Blocks that ended by this time are out of the set. Null before the set is built. */
  private checkedAt: number | null = null;

  constructor(
    private readonly store: Store,
    private readonly lease: Lease,
    private readonly key: string,
  ) {}

  async publish(now: number): Promise<void> {
    if (this.checkedAt !== null) {
      if (await this.catchUp(this.checkedAt, now)) return;
      // Batches that run side by side can commit their blocks out of id order. The set is then too small.
      this.auditId = Math.max(0, this.auditId - LOOK_BACK_IDS);
      if (await this.catchUp(now, now)) return;
    }
    await this.rebuild(now);
    await this.catchUp(now, now);
  }

  private async rebuild(now: number): Promise<void> {
    // Taken first: whatever changes while the pages are read is then met again in the log.
    this.auditId = await this.store.read(getLastAuditId);
    await this.lease.rebuild(this.key, async (draftKey) => {
      let users: string[] = [];
      do {
        users = await this.store.read((db) => listBlockedUsers(db, now, users.at(-1), PAGE_ROWS));
        await this.lease.runInParts('SADD', draftKey, users);
      } while (users.length === PAGE_ROWS);
    });
  }

  /** Resolves to whether the set is then as large as the blacklist. */
  private async catchUp(since: number, now: number): Promise<boolean> {
    for (;;) {
      const { entries, touched, blocked, size } = await this.store.read(async (db) => {
        const entries = await listAuditAfter(db, this.auditId, PAGE_ROWS);
        const touched = entries.filter(({ action }) => /^(un)?block$/.test(action)).map(({ subject }) => subject);
        const blocked = new Set(await findBlockedAmong(db, touched, now));
        if (entries.length === PAGE_ROWS) return { entries, touched, blocked, size: null };
        const ended = await listEndedBlocks(db, since, now);
        return { entries, touched: touched.concat(ended), blocked, size: await countBlocked(db, now) };
      });
      const free = touched.filter((user) => !blocked.has(user));
      await this.lease.runInParts('SADD', this.key, [...blocked]);
      await this.lease.runInParts('SREM', this.key, free);
      this.auditId = entries.at(-1)?.id ?? this.auditId;
      if (size === null) continue;
      this.checkedAt = now;
      return size === (await this.lease.sizeOf('SCARD', this.key));
    }
  }
}
