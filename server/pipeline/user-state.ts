// The blocks and the allowances of a batch's users, which the blacklist and the daily cap work with.
import type { JudgedClick, RuleStates } from '@/lib/rules/state';
import { type AuditRecord, recordAudit } from '@/server/store/audit/record-audit';
import { loadUserCounts, saveSettlements, type UserCounts } from '@/server/store/batch/user-counts';
import {
  blockAudit,
  type BlockState,
  covers,
  getBlocks,
  saveBlocks,
  updateBlocks,
} from '@/server/store/blacklist/blocks';
import { addEvents, type BlockEvent, blockEvent } from '@/server/store/blacklist/history';
import { getLogEnd } from '@/server/store/click-log/rows';
import type { Sliceable } from '@/server/columns/sliceable';
import type { Session } from '@/server/store/session';
import type { Batch } from './batch';
import { BLACKLIST_CODE, COUNTED_CODE } from './verdicts';

type Blocks = RuleStates['blocks'];
type Allowances = RuleStates['allowances'];

interface Block extends BlockState {
  /** Clicks that it filtered in this batch. */
  filtered: number;
}

/** The arrays are indexed by a user's rank in the batch. */
export class UserState implements Blocks, Allowances {
  private readonly blocks: (Block | undefined)[];
  /** A user with none is known to stay within the cap, and in or out of the blacklist, all through the batch. */
  private readonly counts: (UserCounts | undefined)[];
  private readonly loaded: UserCounts[] = [];
  /** Until they are saved, `entry` is the click's index in the batch. */
  private readonly events: BlockEvent[] = [];
  private readonly lapsedBlocks = new Set<Block>();
  private readonly audit: AuditRecord[] = [];

  constructor(private readonly batch: Batch) {
    this.blocks = new Array<Block | undefined>(batch.users.length);
    this.counts = new Array<UserCounts | undefined>(batch.users.length);
  }

  async loadAllBlocks(db: Session): Promise<void> {
    this.blocks.fill(undefined);
    await this.addBlocks(db, this.batch.users);
  }

  async reloadBlocks(db: Session, users: string[]): Promise<void> {
    for (const user of users) this.blocks[this.batch.users.rankOf(user)!] = undefined;
    await this.addBlocks(db, users);
  }

  /** The verdicts if nobody passes the cap and no optional rule matches, which is so for almost every click. */
  expectedVerdicts(): Uint8Array {
    const { clicks, user } = this.batch;
    const verdicts = new Uint8Array(clicks.length);
    for (let index = 0; index < verdicts.length; index++) {
      const block = this.blocks[user[index]!];
      if (block && covers(block, clicks.time[index]!)) verdicts[index] = BLACKLIST_CODE;
    }
    return verdicts;
  }

  /**
   * Reads the counts, as they were before this batch, of the users past the cap, of those whose block may end, and of
   * those whose clicks were expected to be blocked and no longer are. `added` is what the batch has already written.
   */
  async loadCounts(db: Session, pastCap: Set<string>, added: Uint8Array): Promise<void> {
    const { clicks, users, user, day, ad } = this.batch;
    const wanted = new Set(pastCap);
    for (let index = 0; index < added.length; index++) {
      const block = this.blocks[user[index]!];
      const isFree = block ? !covers(block, clicks.time[index]!) : true;
      if (isFree && ((block && !block.lapsed) || added[index] !== COUNTED_CODE)) wanted.add(users.at(user[index]!));
    }
    if (wanted.size === 0) return;
    for (const [id, counts] of await loadUserCounts(db, [...wanted])) {
      this.counts[users.rankOf(id)!] = counts;
      this.loaded.push(counts);
    }
    for (let index = 0; index < added.length; index++) {
      const count = added[index] === COUNTED_CODE && this.counts[user[index]!]?.get(day[index]!, ad[index]!);
      if (!count) continue;
      count.counted--;
      count.spent--;
    }
  }

  covers(click: JudgedClick): boolean {
    const rank = this.batch.user[click.index]!;
    const block = this.blocks[rank];
    if (!block) return false;
    if (covers(block, click.time)) {
      block.filtered++;
      return true;
    }
    if (!block.lapsed) {
      block.lapsed = true;
      this.counts[rank]!.renew();
      this.lapsedBlocks.add(block);
      const { user, expiresAt } = block;
      this.events.push(blockEvent({ user, entry: click.index, action: 'expire', expiresAt }));
      this.audit.push({ actor: null, action: 'expire', subject: user, details: { expiresAt } });
    }
    return false;
  }

  spend(click: JudgedClick, cap: number): boolean {
    const count = this.countsOf(click)?.get(click.day, click.ad);
    if (!count) return true;
    if (count.spent - count.spentBefore >= cap) return false;
    count.spent++;
    return true;
  }

  block(click: JudgedClick, expiresAt: number | null, cap: number): void {
    const { user, time, index } = click;
    this.blocks[this.batch.user[index]!] = { user, clickedAt: time, expiresAt, lapsed: false, filtered: 0 };
    this.countsOf(click)!.markOwed();
    const { ad: adId, province, city, ip } = this.batch.clicks.at(index);
    const cause = { entry: index, clickedAt: time, adId, province, city, ip };
    const block = blockEvent({ user, action: 'block', credits: true, reason: 'daily_cap', expiresAt, ...cause });
    this.events.push(block);
    this.audit.push(blockAudit(block, null, { cap }));
  }

  addCounted(click: JudgedClick): void {
    const count = this.countsOf(click)?.get(click.day, click.ad);
    if (count) count.counted++;
  }

  /** Call before the batch's clicks are added to the click log. */
  async save(db: Session): Promise<void> {
    await saveSettlements(db, this.loaded);
    const firstEntry = this.events.length > 0 ? await getLogEnd(db) : 0;
    const events = this.events.map((event) => ({ ...event, entry: firstEntry + event.entry }));
    await addEvents(db, events);
    await saveBlocks(
      db,
      events.filter(({ action }) => action === 'block'),
    );
    await updateBlocks(
      db,
      this.blocks.filter((block): block is Block => !!block && (block.filtered > 0 || this.lapsedBlocks.has(block))),
    );
    await recordAudit(db, this.audit);
  }

  private countsOf({ index }: JudgedClick): UserCounts | undefined {
    return this.counts[this.batch.user[index]!];
  }

  private async addBlocks(db: Session, users: Sliceable<string>): Promise<void> {
    for (const block of (await getBlocks(db, users)).values()) {
      const rank = this.batch.users.rankOf(block.user);
      if (rank !== undefined) this.blocks[rank] = { ...block, filtered: 0 };
    }
  }
}
