// Makes the store hold what the judge has found, in steps between which batches go on. The log, the sums and the history
// of blocks agree after each step. Each step first judges what batches have added, so the last one leaves no difference.
import { groupItems } from '@/lib/group-items';
import type { TextSet } from '@/server/columns/text-set';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { COUNTED } from '@/server/store/click-log/entries';
import { getLastArrival } from '@/server/store/click-log/rows';
import { lockControl } from '@/server/store/control';
import { noteClicksChanged } from '@/server/store/conversions/progress';
import { addToTotals, recordChanges } from '@/server/store/corrections/changes';
import { addChunk } from '@/server/store/corrections/chunks';
import { updateCorrection } from '@/server/store/corrections/corrections';
import { lockClickLog } from '@/server/store/fold/position';
import type { Session } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import { adChangeOf, changeClicks, changesByRule } from './change-clicks';
import type { Stretch } from './judge/stretch';
import type { Click, User } from './judge/user';
import type { Limits } from './reach';
import { needsSettling, planSettlement, saveSettlement } from './settle';

/** Users are settled, and the rules' state is written, with the control row locked. */
const USERS_PER_STEP = 1000;
const KEYS_PER_STEP = 5000;
/** A batch may have to wait for a step. While no batch comes, longer steps write the same rows of sums less often. */
const STEP_MS = { busy: 600, idle: 3000 };
const IDLE_AFTER_MS = 5000;
/** A smaller step is hardly quicker, because most of its time is the same for any size. */
const MIN_STEP_CLICKS = 4000;

export const PROGRESS_UNITS = 1000;

/** What the parts of one run share. */
export interface Run {
  store: Store;
  limits: Limits;
  step<T>(work: (db: Session) => Promise<T>): Promise<T>;
  /** The users who have been added to the correction's figure. */
  countedUsers: TextSet;
  stepClicks: number;
}

/** A batch has counted a click that must be filtered before the step's clicks are counted, or they could pass the cap. */
class Overtaken extends Error {}

export class Application {
  /** The clicks that are still to change. The last is the next. */
  private pending: Click[] = [];
  /** How many of each user's pending clicks change the counts. */
  private readonly pendingOf = new Map<User, number>();
  private done = 0;

  constructor(
    private readonly run: Run,
    private readonly stretch: Stretch,
    private readonly shares: [start: number, end: number],
  ) {}

  async finish(): Promise<void> {
    const { store } = this.run;
    // Blocks and the rules' state come first, so that batches stop adding clicks that have to be changed.
    while (!(await this.step(0)) && this.hasStateToWrite);
    while (this.pending.length > 0 || this.hasStateToWrite) {
      if (this.pending.length > 0) await new FoldRunner(store).fold();
      await this.step(Math.min(this.run.limits.stepClicks, Math.max(MIN_STEP_CLICKS, this.run.stepClicks)));
    }
  }

  private get hasStateToWrite(): boolean {
    const { unsettled, replay } = this.stretch;
    return unsettled.size > 0 || [...replay.memories.values()].some(({ differing }) => differing.size > 0);
  }

  /** Resolves to whether it left nothing to do. */
  private async step(size: number): Promise<boolean> {
    const { run, stretch } = this;
    await run.store.read((db) => this.catchUp(db));
    let committed: () => void;
    try {
      committed = await run.step((db) => this.write(db, size));
    } catch (error) {
      if (error instanceof Overtaken) return false;
      throw error;
    }
    committed();
    return stretch.changes.length === 0 && this.pending.length === 0 && !this.hasStateToWrite;
  }

  /** The transaction may run again, so what it has done is noted only by the function that it resolves to. */
  private async write(db: Session, size: number): Promise<() => void> {
    const { run, stretch } = this;
    const { correction } = stretch.history;
    const startedAt = performance.now();
    const clicks = this.nextClicks(size, await lockClickLog(db));
    const changed = clicks.filter(({ verdict, logged }) => verdict !== logged);
    const finishClicks = await changeClicks(db, run.store.calendar, changed);

    await lockControl(db);
    const changing = { clicks: new Set(clicks), areWritten: true };
    await this.catchUp(db);
    if (this.makingRoomFor(changing.clicks).length > 0) throw new Overtaken();
    const users = new Set([
      ...take(stretch.unsettled, USERS_PER_STEP),
      ...clicks.map(({ owner }) => owner).filter(needsSettling),
    ]);
    const settlement = await planSettlement(db, stretch, [...users], changing);
    await saveSettlement(db, settlement, correction);
    await finishClicks();
    const memories = [...stretch.replay.memories.values()].map((one) => ({
      ...one,
      keys: take(one.differing, KEYS_PER_STEP),
    }));
    for (const { now, keys } of memories) await now.replace(db, keys);

    await recordChanges(db, correction.id, [...changed.map(adChangeOf), ...settlement.owed]);
    await noteClicksChanged(
      db,
      [...changed, ...settlement.owed].map(({ day }) => day),
    );
    await addToTotals(db, correction.id, changesByRule(changed));
    const staying = clicks.filter(({ verdict }) => verdict !== null);
    for (const [day, ofDay] of groupItems(staying, ({ day }) => day)) await addChunk(db, correction.id, day, ofDay);
    // A user is counted with their last click, so that a run which goes on after a kill does not count them again.
    const reported = clicks.filter(({ changesCounts }) => changesCounts);
    const reportedOf = [...groupItems(reported, ({ owner }) => owner)];
    const finished = reportedOf.flatMap(([user, { length }]) =>
      length === this.pendingOf.get(user) && run.countedUsers.find(user.id) < 0 ? user : [],
    );
    const [start, end] = this.shares;
    const share = (this.done + clicks.length) / Math.max(1, this.done + this.pending.length);
    await updateCorrection(db, correction.id, {
      state: 'applying',
      applied: Math.round(PROGRESS_UNITS * (start + share * (end - start))),
      clicks: { increment: reported.length },
      users: { increment: finished.length },
      blocked: { increment: settlement.blocked },
      unblocked: { increment: settlement.unblocked },
    });
    const isIdle = Date.now() - (await getLastArrival(db)) > IDLE_AFTER_MS;

    return () => {
      for (const click of clicks) click.markWritten();
      for (const [user, own] of reportedOf) this.pendingOf.set(user, this.pendingOf.get(user)! - own.length);
      for (const { id } of finished) run.countedUsers.numberOf(id);
      for (const user of users) stretch.unsettled.delete(user);
      for (const { differing, keys } of memories) for (const key of keys) differing.delete(key);
      for (const key of memories.flatMap(({ now, keys }) => (now.isShared ? keys : [])))
        stretch.history.writtenKeys.numberOf(key);
      this.pending = this.pending.filter(({ differs }) => differs);
      this.done += clicks.length;
      const targetMs = isIdle ? STEP_MS.idle : STEP_MS.busy;
      const fitting = (clicks.length * targetMs) / (performance.now() - startedAt);
      // A quick step may have been lucky, so the size grows by steps. A small one says nothing about large ones.
      if (clicks.length >= MIN_STEP_CLICKS) run.stepClicks = Math.round(Math.min(fitting, 3 * clicks.length));
    };
  }

  /** Only folded clicks can change. Few users are settled in one step, because batches wait for that. */
  private nextClicks(size: number, foldPosition: number): Click[] {
    const clicks: Click[] = [];
    const settled = new Set<User>();
    for (let at = this.pending.length - 1; at >= 0 && clicks.length < size && settled.size < USERS_PER_STEP; at--) {
      const click = this.pending[at]!;
      if (click.rowId >= foldPosition) continue;
      if (needsSettling(click.owner)) settled.add(click.owner);
      clicks.push(click);
    }
    return clicks.concat(this.makingRoomFor(new Set(clicks)).filter(({ rowId }) => rowId < foldPosition));
  }

  /** The other clicks that must stop being counted along with these, so that the cap holds at every commit. */
  private makingRoomFor(clicks: Set<Click>): Click[] {
    const gaining = new Set<Click['count']>();
    for (const { logged, verdict, count } of clicks) if (verdict === COUNTED && logged !== COUNTED) gaining.add(count);
    if (gaining.size === 0) return [];
    const loses = ({ logged, verdict, count }: Click): boolean =>
      logged === COUNTED && verdict !== COUNTED && gaining.has(count);
    return this.pending.filter((click) => loses(click) && !clicks.has(click));
  }

  private async catchUp(db: Session): Promise<void> {
    const { stretch } = this;
    await stretch.catchUp(db);
    const found = stretch.changes.splice(0);
    if (found.length === 0) return;
    for (const { owner, changesCounts } of found)
      if (changesCounts) this.pendingOf.set(owner, (this.pendingOf.get(owner) ?? 0) + 1);
    // The latest clicks go first, and clicks are taken out last. So a run that is interrupted still finds the cause of
    // each verdict that is left to change. Where no rule links the days, a step stays on one day, which is quicker.
    const byDay = Number(stretch.replay.memories.size === 0);
    this.pending = this.pending
      .concat(found)
      .sort((a, b) => Number(b.isTakenOut) - Number(a.isTakenOut) || byDay * (a.day - b.day) || a.number - b.number);
  }
}

function take<Item>(items: Iterable<Item>, most: number): Item[] {
  const taken: Item[] = [];
  for (const item of items) if (taken.push(item) === most) break;
  return taken;
}
