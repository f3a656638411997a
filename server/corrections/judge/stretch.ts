// Some users' clicks and blocks, read from the store and judged again. It only reads, so a preview, a correction and a
// what-if all use it. It can go on with what arrives later, which lets a correction end while batches are counted.
import { setImmediate as yieldTurn } from 'node:timers/promises';
import { ALL_DAYS } from '@/lib/days';
import { type Reading, scanLog } from '@/server/click-log/scan';
import type { Decision, History } from '@/server/corrections/history';
import { memoryOf, type RuleMemory } from '@/server/pipeline/rule-state';
import { listOldCounts } from '@/server/store/batch/user-counts';
import {
  type BlockEvent,
  eachEvent,
  findEvents,
  getLastEventId,
  isAutomatic,
  listErasedWhileBlocked,
} from '@/server/store/blacklist/history';
import { eachLogRow, findLogRows, getLogEnd } from '@/server/store/click-log/rows';
import { eachChunk } from '@/server/store/corrections/chunks';
import { OpenedRow } from '@/server/store/corrections/log-row';
import { type Session, sql } from '@/server/store/session';
import { type Happening, type Loaded, Replay } from './replay';
import { Click, copyOf, type Count, type Step, User } from './user';

const CLICKS_PER_TURN = 50_000;
/** With more users than this, reading the whole history of blocks is quicker than looking each one up. */
const MOST_USERS_LOOKED_UP = 5000;

export interface Subjects {
  includes(user: string): boolean;
  /** Their clicks from this entry on are judged again. */
  from: number;
  /** The days whose clicks are read. Null for all. */
  days: Set<number> | null;
  /** Further users, whose clicks are read on all days, each with an entry in place of `from`. */
  whole: Map<string, number>;
  /** The source whose clicks are taken out. */
  takenOut?: string;
  /** Keeps the reading of other users' clicks to `days` too. */
  staysInDays?: boolean;
}

export class Stretch implements Loaded {
  readonly users = new Map<string, User>();
  readonly replay: Replay;
  /** The clicks that the store should hold otherwise, in arrival order. */
  changes: Click[] = [];
  /** The users whose history or blacklist entry may have to be written. */
  readonly unsettled = new Set<User>();
  /** What `Subjects.whole` must gain before the result is final. */
  readonly wanted = new Map<string, number>();
  clicks = 0;
  private logEnd = 0;
  private lastEventId = 0;
  /** The first so many of `users` have had their history read. */
  private usersWithHistory = 0;
  /** By day, ad and user. */
  private readonly counts = new Map<number, Map<User, Count>[]>();
  private readonly shared: { rule: string; memory: RuleMemory; keys: Set<string> }[];
  private readonly selected = new Map<Decision, Click[]>();
  private erased: { oldId: string; newId: string }[] = [];
  private readonly erasures = new Map<number | null, User>();

  private constructor(
    private readonly reading: Reading,
    readonly history: History,
    readonly subjects: Subjects,
  ) {
    this.replay = new Replay(history, this);
    this.shared = history.statefulRules
      .map((rule) => ({ rule: rule.name, memory: memoryOf(rule)!, keys: new Set<string>() }))
      .filter(({ memory }) => memory.isShared);
  }

  static async judge(reading: Reading, history: History, subjects: Subjects): Promise<Stretch> {
    const stretch = new Stretch(reading, history, subjects);
    await stretch.load();
    return stretch;
  }

  /** Judges what has been committed since. `db` must be a snapshot, or hold the control row. */
  async catchUp(db: Session): Promise<void> {
    const logEnd = await getLogEnd(db);
    const events: BlockEvent[] = [];
    // An earlier event with a new id was written by this correction.
    for await (const event of eachEvent(db, sql`h.id > ${this.lastEventId} AND h.entry_number >= ${this.logEnd}`))
      events.push(event);
    const clicks: Click[] = [];
    if (logEnd > this.logEnd) {
      await this.history.readNewRuleChanges(db);
      const rows = await findLogRows(db, sql`id >= ${this.logEnd} AND kind = 'clicks'`);
      for await (const stored of eachLogRow(db, rows)) {
        const [row, indexes] = [new OpenedRow(stored), [...Array(stored.entries).keys()]];
        this.takeSubjects(row, indexes, clicks);
        this.takeOthers(row, indexes, clicks);
      }
    }
    const newUsers = [...this.users.values()].slice(this.usersWithHistory).map(({ id }) => id);
    const earlier = (await findEvents(db, newUsers)).filter(({ id }) => id! <= this.lastEventId);
    [this.logEnd, this.lastEventId] = [logEnd, events.at(-1)?.id ?? this.lastEventId];
    await this.run(clicks.sort(byNumber), this.happeningsOf([...earlier, ...events]));
  }

  hasAll(rule: string, key: string): boolean {
    return this.shared.some((one) => one.rule === rule && one.keys.has(key));
  }

  want({ id, from }: Pick<User, 'id' | 'from'>, at: number = from): void {
    this.wanted.set(id, Math.min(from, at, this.wanted.get(id) ?? at));
  }

  keepsBlock({ event }: Step): boolean {
    const erased = event.forgetId === null ? undefined : this.erasures.get(event.forgetId);
    return !erased?.isWhole || erased.blockAtErasure !== undefined;
  }

  isLoaded({ isWhole }: User, day: number): boolean {
    return isWhole || this.subjects.days!.has(day);
  }

  private async load(): Promise<void> {
    const { reading, subjects, history } = this;
    const { store } = reading;
    await store.read(async (db) => {
      [this.logEnd, this.lastEventId] = [await getLogEnd(db), await getLastEventId(db)];
      this.erased = await listErasedWhileBlocked(db);
      await history.readNewRuleChanges(db);
    });
    for (const id of subjects.whole.keys()) this.userOf(id);
    const clicks: Click[] = [];
    const all = { days: ALL_DAYS, logEnd: this.logEnd };
    const inDays = { ...all, wants: ({ day }: { day: number }) => subjects.days?.has(day) ?? true };
    await scanLog(reading, subjects.whole.size > 0 ? all : inDays, (row, indexes) =>
      this.takeSubjects(row, indexes, clicks),
    );
    for (const click of this.shared.length > 0 ? clicks : []) {
      if (click.number < click.owner.from && !subjects.whole.has(click.user)) continue;
      for (const { memory, keys } of this.shared) keys.add(memory.keyOf(click)!);
    }
    for (const { keys } of this.shared) keys.delete(null!);
    if (this.shared.some(({ keys }) => keys.size > 0))
      await scanLog(reading, subjects.staysInDays ? inDays : all, (row, indexes) =>
        this.takeOthers(row, indexes, clicks),
      );
    clicks.sort(byNumber);
    for (const { clicks } of this.users.values()) clicks.sort(byNumber);
    await this.readOldCounts();
    await this.readChunks(clicks);
    const happenings = this.happeningsOf([...(await store.read((db) => this.readEvents(db))), ...history.draftEvents]);
    for (const [decision, clicks] of this.selected)
      happenings.push({ entry: decision.correction.logEnd, order: decision.order, decision, clicks });
    for (const id of subjects.whole.keys()) this.unsettled.add(this.users.get(id)!);
    await this.run(clicks, happenings);
  }

  private isSubject(user: string, day: number): boolean {
    const { whole, days, includes } = this.subjects;
    return (whole.size > 0 && whole.has(user)) || ((days?.has(day) ?? true) && includes(user));
  }

  private userOf(text: string): User {
    const known = this.users.get(text);
    if (known) return known;
    const { whole, from, days } = this.subjects;
    const user = new User(copyOf(text), whole.get(text) ?? from, days === null || whole.has(text));
    this.users.set(user.id, user);
    return user;
  }

  private takeSubjects(row: OpenedRow, indexes: number[], clicks: Click[]): void {
    const { day, source } = row.stored;
    const byAd = this.counts.get(day) ?? this.counts.set(day, []).get(day)!;
    const decisions = this.history.decisions.filter(({ selector }) => selector.wants(row.stored));
    for (const decision of decisions) if (!this.selected.has(decision)) this.selected.set(decision, []);
    for (const index of indexes) {
      if (!this.isSubject(row.user(index), day)) continue;
      const user = this.userOf(row.user(index));
      const ofAd = (byAd[row.facts.ad[index]!] ??= new Map());
      let count = ofAd.get(user);
      if (!count) ofAd.set(user, (count = { counted: 0, voided: 0, spent: 0, spentBefore: 0 }));
      const isTakenOut = source === this.subjects.takenOut;
      const click = new Click(this.reading.store.calendar, row, index, row.verdict(index), user, count, isTakenOut);
      user.clicks.push(click);
      clicks.push(click);
      this.clicks++;
      for (const decision of decisions)
        if (decision.selector.selects(row, index)) this.selected.get(decision)!.push(click);
    }
  }

  /** Takes the other users' clicks that share a rule's state with a click that is judged again. */
  private takeOthers(row: OpenedRow, indexes: number[], clicks: Click[]): void {
    if (this.shared.length === 0) return;
    const { day, source } = row.stored;
    const { from, takenOut } = this.subjects;
    for (const index of indexes) {
      if (this.isSubject(row.user(index), day)) continue;
      const user = new User(row.user(index), from, false);
      const click = new Click(
        this.reading.store.calendar,
        row,
        index,
        row.verdict(index),
        user,
        undefined,
        source === takenOut,
      );
      if (this.shared.some(({ memory, keys }) => keys.has(memory.keyOf(click)!))) clicks.push(click);
    }
  }

  private async readOldCounts(): Promise<void> {
    const days = [...this.counts.keys()];
    for (const { user: id, day, ad, spentBefore } of await this.reading.store.read((db) => listOldCounts(db, days))) {
      const user = this.users.get(id);
      const count = user && this.counts.get(day)![ad]?.get(user);
      if (count) [user.hasOldCounts, count.spentBefore] = [true, spentBefore];
    }
  }

  /** The log has only a click's last verdict. The chunks of earlier corrections say which one the rules gave it. */
  private async readChunks(clicks: Click[]): Promise<void> {
    const { history } = this;
    const days = new Set(clicks.map(({ day }) => day));
    const known = new Set<Click>();
    for (const correction of history.withChunks) {
      for await (const chunk of eachChunk(this.reading.store, correction.id, days)) {
        chunk.numbers.forEach((number, at) => {
          const click = findClick(clicks, number);
          if (!click) return;
          const decidedBy = correction.basis ? chunk.decidedBy[at]! : correction.id;
          history.decisionOf(decidedBy)?.recorded.add(number);
          click.loggedDecidedBy = decidedBy;
          click.isChanged ||= history.attempts.includes(correction.id);
          // Release 1.1.0 stored the verdict before the correction, and whether the click was owed.
          if (correction.basis || !known.has(click)) click.loggedByRules = chunk.byRules[at]!;
          if (!correction.basis) known.add(click);
          if (!correction.basis && chunk.decidedBy[at] && click.count) click.count.oldOwedBelow = number + 1;
        });
      }
    }
  }

  private async readEvents(db: Session): Promise<BlockEvent[]> {
    let events: BlockEvent[] = [];
    if (this.users.size <= MOST_USERS_LOOKED_UP) events = await findEvents(db, [...this.users.keys()]);
    else for await (const event of eachEvent(db, sql`TRUE`)) if (this.users.has(event.user)) events.push(event);
    return events.filter(({ id }) => id! <= this.lastEventId);
  }

  private happeningsOf(events: BlockEvent[]): Happening[] {
    this.usersWithHistory = this.users.size;
    const happenings = events.flatMap((stored) => {
      const user = this.users.get(stored.user);
      if (!user) return [];
      const event = stored.upgraded && stored.action === 'block' ? placeOldBlock(stored, user) : stored;
      if (event.action === 'forget') this.erasures.set(event.id, user);
      const order = event.upgraded ? -2 : isAutomatic(event) ? Infinity : (event.id ?? this.lastEventId + 1);
      return { entry: event.entry, order, user, step: this.history.stepOf(event) };
    });
    happenings.sort((a, b) => a.entry - b.entry || a.order - b.order || 0);
    const firstBlocks = new Map<User, number>();
    for (const { user, step, entry } of happenings) {
      user.expect(step);
      const { action, correctionId } = step.event;
      if (action === 'block' && !firstBlocks.has(user)) firstBlocks.set(user, entry);
      // To undo a block, or to undo that, the user is judged again from the block on.
      if (action === 'mistake' && correctionId === this.history.subject.id)
        user.from = Math.min(user.from, firstBlocks.get(user) ?? Infinity);
      if (user.unblocks.at(-1) === step) firstBlocks.delete(user);
    }
    return happenings;
  }

  private async run(clicks: Click[], happenings: Happening[]): Promise<void> {
    const met = new Set(happenings.flatMap((happening) => ('user' in happening ? happening.user : [])));
    this.replay.expect(happenings);
    for (let at = 0; at < clicks.length; at++) {
      this.replay.judge(clicks[at]!);
      if (at % CLICKS_PER_TURN === CLICKS_PER_TURN - 1) await yieldTurn();
    }
    this.replay.catchUp();
    for (const click of clicks) {
      const { owner, count, byRules, loggedByRules } = click;
      if (count && owner.events.length > 0) met.add(owner);
      if (!count || !click.differs) continue;
      this.changes.push(click);
      const changesBlock = byRules !== loggedByRules && (byRules === 'blacklist' || loggedByRules === 'blacklist');
      if (changesBlock || owner.recorded.some(({ upgraded }) => upgraded)) this.unsettle(owner);
    }
    for (const user of met) if (describe(user.events) !== describe(user.recorded)) this.unsettle(user);
    for (const { oldId, newId } of this.erased) {
      const erased = this.users.get(newId);
      if (erased && this.unsettled.has(erased) && !this.subjects.whole.has(oldId)) this.want({ ...erased, id: oldId });
    }
  }

  /** A block reaches over all days, so nothing can be written for the user before all of them are loaded. */
  private unsettle(user: User): void {
    if (user.isWhole) this.unsettled.add(user);
    else this.want(user);
  }
}

const byNumber = (a: Click, b: Click): number => a.number - b.number;

function findClick(clicks: Click[], number: number): Click | undefined {
  let [low, high] = [0, clicks.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (clicks[middle]!.number < number) low = middle + 1;
    else high = middle;
  }
  return clicks[low]?.number === number ? clicks[low] : undefined;
}

/** Equal for two histories that mean the same. An old block's credit is in the old counts until it is written again. */
function describe(events: BlockEvent[]): string {
  return events
    .map(({ action, entry, expiresAt, credits, upgraded }) => [action, entry, expiresAt, !upgraded && credits].join())
    .sort()
    .join(' ');
}

/** A block from before the history began with the click that caused it, or after the last click that it let through. */
function placeOldBlock(event: BlockEvent, { clicks }: User): BlockEvent {
  const earlier = clicks.filter(({ number }) => number < event.entry);
  const isCause = (click?: Click): boolean => click?.loggedByRules === 'daily_cap' && click.time === event.clickedAt;
  const last = earlier.findLast(event.expiresAt === null ? (click) => click.loggedByRules !== 'blacklist' : isCause);
  return { ...event, entry: last ? last.number + Number(!isCause(last)) : 0 };
}
