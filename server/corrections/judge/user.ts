// One user's blocks and allowances while the click log is judged again. The blacklist and the daily cap work with this
// as they do with a batch's `UserState`.
import type { Calendar } from '@/lib/calendar';
import { NO_COST } from '@/lib/click';
import { HOUR_MS } from '@/lib/days';
import type { JudgedClick, RuleStates } from '@/lib/rules/state';
import type { Selection } from '@/lib/schemas/corrections';
import { type BlockState, covers, isInForce } from '@/server/store/blacklist/blocks';
import { type BlockEvent, blockEvent, isAutomatic } from '@/server/store/blacklist/history';
import { COUNTED } from '@/server/store/click-log/entries';
import type { OpenedRow } from '@/server/store/corrections/log-row';

/** One user's clicks on one ad and day, by their new verdicts. */
export interface Count {
  counted: number;
  voided: number;
  spent: number;
  spentBefore: number;
  /** The entry after the last click that was owed when release 1.1.0 voided it. */
  oldOwedBelow?: number;
}

/** A text that was cut from a row keeps the whole row in memory, and a copy does not. */
export const copyOf = <Text extends string | null | undefined>(text: Text): Text | string =>
  text && Buffer.from(text).toString();

export class Click implements JudgedClick {
  readonly number: number;
  readonly rowId: number;
  readonly time: number;
  readonly day: number;
  readonly ad: number;
  readonly city: number;
  readonly cost: number;
  readonly ip: string | null;
  readonly userAgent: string | null;
  readonly clickId: string | null;
  /** What the store holds: the verdict in the log, and the one that the rules gave before any restore or void. */
  logged: string | null;
  loggedByRules: string | null;
  /** The same two as they should be. Null for a click that is taken out. */
  verdict: string | null = null;
  byRules: string | null = null;
  /** The restore or void that gave it `verdict`, or 0, and the one that the store says did. */
  decidedBy = 0;
  loggedDecidedBy = 0;
  /** Whether the running correction has already changed it. */
  isChanged = false;

  constructor(
    private readonly calendar: Calendar,
    { stored, facts, details }: OpenedRow,
    readonly index: number,
    verdict: string,
    readonly owner: User,
    /** Undefined for a click that is only read for what it does to a rule's shared state. */
    readonly count: Count | undefined,
    readonly isTakenOut: boolean,
  ) {
    this.number = stored.id + facts.offset[index]!;
    this.rowId = stored.id;
    this.time = facts.time[index]!;
    this.day = stored.day;
    this.ad = facts.ad[index]!;
    this.city = facts.city[index]!;
    this.cost = facts.cost?.[index] ?? NO_COST;
    this.ip = copyOf(details.ip[index]) ?? null;
    this.userAgent = copyOf(details.userAgent[index]) ?? null;
    this.clickId = copyOf(details.clickId[index]) ?? null;
    this.logged = this.loggedByRules = verdict;
  }

  get user(): string {
    return this.owner.id;
  }

  get hour(): number {
    return Math.floor(this.calendar.wallTime(this.time) / HOUR_MS) - this.day * 24;
  }

  markWritten(): void {
    this.logged = this.verdict;
    this.loggedByRules = this.byRules;
    this.loggedDecidedBy = this.decidedBy;
    this.isChanged = true;
  }

  /** False if it only moves from one rule to another, which a correction's figures leave out. */
  get changesCounts(): boolean {
    return (
      this.verdict !== this.logged && (this.verdict === null || this.verdict === COUNTED || this.logged === COUNTED)
    );
  }

  get differs(): boolean {
    return (
      this.verdict !== this.logged || this.byRules !== this.loggedByRules || this.decidedBy !== this.loggedDecidedBy
    );
  }
}

/** An admin's event, with what its correction asked for. */
export interface Step {
  event: BlockEvent;
  /** False if its correction is undone. */
  stands: boolean;
  /** For a `mistake` whose correction has had its turn. Until then it is an ordinary unblock. */
  undoesBlock: boolean;
  selection: Selection;
}

export interface Block extends BlockState {
  event: BlockEvent;
  filtered: number;
}

type Blocks = RuleStates['blocks'];
type Allowances = RuleStates['allowances'];

export class User implements Blocks, Allowances {
  readonly clicks: Click[] = [];
  /** The user's history as the store held it, and as it should be. */
  readonly recorded: BlockEvent[] = [];
  readonly events: BlockEvent[] = [];
  /** The unblocks that are still to come. */
  readonly unblocks: Step[] = [];
  current: Block | undefined;
  /** Whether the user has counts from before the history of blocks, and whether their credit turned out to be wrong. */
  hasOldCounts = false;
  losesOldCredit = false;
  /** The block that was in force when the user was erased. It stayed on the old id. */
  blockAtErasure: Block | undefined;
  /** The corrections that blocked the user by mistake. Their voids leave the user out. */
  mistakenCorrections: number[] | undefined;
  /** Which blocks the next unblock has undone so far. After `all`, the daily cap blocks no more until that unblock. */
  private undone: 'none' | 'manual' | 'all' = 'none';
  private isTrusted = false;

  constructor(
    readonly id: string,
    /** The user's clicks from this entry on are judged again. The earlier ones keep the verdicts that the rules gave. */
    public from: number,
    /** Whether the clicks of all days are loaded. */
    readonly isWhole: boolean,
  ) {}

  get mayPassCap(): boolean {
    return this.undone === 'all' && this.unblocks[0]!.selection.pastCap === true;
  }

  covers(click: JudgedClick): boolean {
    const { current } = this;
    if (!current) return false;
    if (covers(current, click.time)) return true;
    const { expiresAt, lapsed } = current;
    if (!lapsed) this.expire(this.eventAt(click as Click, { action: 'expire', expiresAt }));
    return false;
  }

  spend(click: JudgedClick, cap: number): boolean {
    const { spent, spentBefore } = (click as Click).count!;
    return spent - spentBefore < cap;
  }

  block(click: JudgedClick, expiresAt: number | null): void {
    if (this.isTrusted || this.undone === 'all') return;
    const { time: clickedAt, ip } = click;
    this.blockByRule(this.eventAt(click as Click, { action: 'block', reason: 'daily_cap', expiresAt, clickedAt, ip }));
  }

  /** Follows an event of the history. */
  take({ event, stands, selection }: Step): void {
    if (event.action === 'expire') return this.expire(event);
    if (isAutomatic(event)) return this.blockByRule(event);
    if (event.action === 'block') return this.blockByAdmin(event, stands, selection);
    this.events.push(event);
    if (event.action === 'forget' && isInForce(this.current, event.madeAt))
      [this.blockAtErasure, this.current] = [this.current, undefined];
    if (this.unblocks[0]?.event !== event) return;
    this.unblocks.shift();
    const isBlocked = isInForce(this.current, event.madeAt);
    if (isBlocked) this.current = undefined;
    if (isBlocked || this.undone !== 'none') this.renew();
    this.undone = 'none';
  }

  /** Call for each of the user's events before any is taken. */
  expect(step: Step): void {
    const { action, reason } = step.event;
    this.recorded.push(step.event);
    if (step.stands && (action === 'unblock' || action === 'mistake')) this.unblocks.push(step);
    if (action === 'forget' && reason === 'trusted') this.isTrusted = true;
  }

  private blockByRule(event: BlockEvent): void {
    const next = this.unblocks[0];
    const lastsUntilNext = next && (event.expiresAt === null || event.expiresAt > next.event.madeAt);
    // When only an admin's block is undone, the daily cap blocks as it would have without it.
    const isUndone = Boolean(lastsUntilNext && next.undoesBlock && this.undone !== 'manual');
    if (isUndone) this.undone = 'all';
    this.addBlock(event, !isUndone, !isUndone);
  }

  private blockByAdmin(event: BlockEvent, stands: boolean, { keepsOtherClicks }: Selection): void {
    const next = this.unblocks[0];
    const isUndone = stands && next?.undoesBlock === true;
    if (isUndone) {
      if (event.correctionId !== null) (this.mistakenCorrections ??= []).push(event.correctionId);
      if (this.undone === 'none') this.undone = next.selection.pastCap ? 'all' : 'manual';
    }
    this.addBlock(event, stands && !isUndone, stands && !isUndone && !keepsOtherClicks);
  }

  private addBlock(given: BlockEvent, stands: boolean, credits: boolean): void {
    const event = { ...given, credits };
    this.events.push(event);
    if (!stands && event.upgraded === 'only') this.losesOldCredit = true;
    if (!stands || this.current?.expiresAt === null) return;
    const { clickedAt, expiresAt } = event;
    this.current = { user: this.id, event, clickedAt, expiresAt, lapsed: false, filtered: 0 };
  }

  private expire(event: BlockEvent): void {
    if (!this.current) return;
    this.events.push(event);
    this.current.lapsed = true;
    // The fresh allowance of an expiry before the upgrade is in the old counts.
    if (!event.upgraded) this.renew();
  }

  private renew(): void {
    for (const { count } of this.clicks) count!.spentBefore = Math.max(count!.spentBefore, count!.spent);
  }

  /** If the history has the same event, that one keeps its time and its evidence. */
  private eventAt({ number }: Click, fields: Pick<BlockEvent, 'action'> & Partial<BlockEvent>): BlockEvent {
    const same = this.recorded.find((one) => one.entry === number && one.action === fields.action && isAutomatic(one));
    return blockEvent({ ...same, user: this.id, entry: number, ...fields });
  }
}
