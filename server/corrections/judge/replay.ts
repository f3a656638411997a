// Runs the rules over clicks of the log in arrival order, between the blocks, restores and voids of the history.
//
// The log does not hold all that a verdict may have rested on: `forget` erases fields, and retention drops days. So each
// optional rule runs twice, as things were and as they should have been. Where the two agree, the logged answer stands.
import { isForgottenId, VOIDED } from '@/lib/corrections';
import { RULES } from '@/lib/rules';
import type { Rule } from '@/lib/rules/rule';
import type { Decision, History, Period } from '@/server/corrections/history';
import { type ActiveRule, ActiveRules } from '@/server/pipeline/active-rules';
import { memoryOf, type RuleMemory } from '@/server/pipeline/rule-state';
import { hasReached, spendsAllowanceByName } from '@/server/pipeline/verdicts';
import { isAutomatic } from '@/server/store/blacklist/history';
import { COUNTED } from '@/server/store/click-log/entries';
import type { Click, Step, User } from './user';

/** What one rule remembers as things were and as they should have been, and the keys under which the two may differ. */
export interface Memories {
  before: RuleMemory;
  now: RuleMemory;
  differing: Set<string>;
}

interface Check {
  rule: Rule;
  /** Undefined while the rule is off. */
  before?: ActiveRule['filters'];
  now?: ActiveRule['filters'];
  memories?: Memories;
}

/** Something that happened just before the click `entry`. */
export type Happening = { entry: number; order: number } & (
  { user: User; step: Step } | { decision: Decision; clicks: Click[] }
);

/** What a replay has to ask of whoever loaded its clicks. */
export interface Loaded {
  /** Whether every click with this key of a rule's shared state is among them. */
  hasAll(rule: string, key: string): boolean;
  /** The result is not final until the user's clicks of all days are loaded, and judged again from that entry on. */
  want(user: User, from?: number): void;
  /** Whether a block that stayed on an erased user's old id would have been there. */
  keepsBlock(step: Step): boolean;
}

export class Replay {
  readonly memories = new Map<string, Memories>();
  /** How many clicks of each user the running correction would count but for the daily cap. */
  readonly overCap = new Map<User, number>();
  private checks: Check[] = [];
  private period = -1;
  private periodEnd = -Infinity;
  private happenings: Happening[] = [];

  constructor(
    private readonly history: History,
    private readonly loaded: Loaded,
  ) {}

  /** Call before the clicks that they came between. */
  expect(happenings: Happening[]): void {
    this.happenings = happenings.sort((a, b) => a.entry - b.entry || a.order - b.order).reverse();
    // The history may have gained rule changes too.
    this.periodEnd = -Infinity;
  }

  /** Takes the happenings up to this click, or all of them. */
  catchUp(click?: Click): void {
    const { happenings } = this;
    while (happenings.length > 0 && (!click || happenings.at(-1)!.entry <= click.number)) {
      const next = happenings.pop()!;
      if ('decision' in next) this.decide(next.decision, next.clicks);
      else if (click && this.isDecidedAgain(next.step, click))
        next.user.losesOldCredit ||= next.step.event.upgraded === 'only';
      else if (this.loaded.keepsBlock(next.step)) next.user.take(next.step);
    }
  }

  judge(click: Click): void {
    this.catchUp(click);
    if (click.number >= this.periodEnd) this.enterPeriod(click.number);
    const { count, owner, loggedByRules } = click;
    if (!count) return this.watch(click);

    const isJudged = this.isJudged(click);
    let verdict = isJudged ? COUNTED : loggedByRules!;
    for (const check of this.checks) {
      const { rule, now } = check;
      const isReached = !click.isTakenOut && hasReached(rule, verdict);
      if (rule.state !== 'blocks' && rule.state !== 'allowances') {
        if (this.compare(check, click, isReached, isJudged || click.isTakenOut)) verdict = rule.name;
      } else if (isJudged && isReached && now!(click, owner) && !(rule.state === 'allowances' && owner.mayPassCap)) {
        verdict = rule.name;
      }
    }
    if (click.isTakenOut) return;
    click.verdict = click.byRules = verdict;
    addTo(click, 1);
    if (verdict === 'blacklist' && owner.current) owner.current.filtered++;
    if (verdict === 'daily_cap' && isJudged && this.history.correction.selection.undoBlock) this.addOverCap(owner);
  }

  private addOverCap(user: User): void {
    this.overCap.set(user, (this.overCap.get(user) ?? 0) + 1);
  }

  /** On a day that the log does not wholly cover, the allowances are not known. */
  private isJudged({ number, day, owner }: Click): boolean {
    return number >= owner.from && !this.history.uncovered.has(day);
  }

  private isDecidedAgain({ event }: Step, click: Click): boolean {
    if (event.entry !== click.number || event.user !== click.user || !click.count || !isAutomatic(event)) return false;
    const isCause = event.action === 'expire' ? !event.upgraded : event.clickedAt === click.time;
    return isCause && (click.isTakenOut || this.isJudged(click));
  }

  /** Returns whether an optional rule filters the click. `mayDiffer` is false for a click that keeps its verdict. */
  private compare(check: Check, click: Click, isReached: boolean, mayDiffer: boolean): boolean {
    const { rule, before, now, memories } = check;
    const wasReached = hasReached(rule, click.loggedByRules!);
    const wasFiltered = click.loggedByRules === rule.name;
    if (memories && this.history.uncovered.get(click.day)?.countersPruned) return wasFiltered;
    const [ran, runs] = [wasReached && before !== undefined, isReached && now !== undefined];
    const filtered = ran && before!(click, memories?.before as never);
    const filters = runs && now!(click, memories?.now as never);
    const stands =
      !mayDiffer ||
      (wasReached && filtered === filters && (filters === wasFiltered || this.mayLackCause(check, click)));
    const answer = isReached && (stands ? wasFiltered : filters);
    if (!memories) return answer;
    if (ran && wasFiltered && !filtered) memories.before.retract?.(click);
    if (runs && answer && !filters) memories.now.retract?.(click);
    if (mayDiffer && click.count && (ran !== runs || filtered !== filters || click.isChanged))
      this.noteDiffering(rule, memories, click);
    return answer;
  }

  /** Whether an answer that neither run gives may rest on what is lost or not read, and not on what was corrected. */
  private mayLackCause({ rule, memories }: Check, click: Click): boolean {
    const { hasLostState, uncovered, writtenKeys } = this.history;
    if (click.isChanged || !memories) return !click.isChanged;
    const key = memories.now.keyOf(click) ?? '';
    const isRead = memories.now.isShared ? this.loaded.hasAll(rule.name, key) : click.owner.isWhole;
    const spansPrunedDays = rule.state !== 'ipUsers' && uncovered.size > 0;
    return !isRead || ((hasLostState || spansPrunedDays) && writtenKeys.find(key) < 0);
  }

  private noteDiffering({ name }: Rule, { now, differing }: Memories, click: Click): void {
    const key = now.keyOf(click);
    // What the rules remembered of an erased user was erased too.
    if (key === null || (!now.isShared && isForgottenId(click.user))) return;
    if (click.owner.isWhole && (!now.isShared || this.loaded.hasAll(name, key))) differing.add(key);
    else this.loaded.want(click.owner);
  }

  /** Another user's click keeps its verdict. If a shared rule would now answer otherwise, that user is wanted too. */
  private watch(click: Click): void {
    for (const check of this.checks) {
      const { rule, memories } = check;
      const key = memories?.now.isShared ? memories.now.keyOf(click) : null;
      if (key === null || !this.loaded.hasAll(rule.name, key)) continue;
      const isReached = !click.isTakenOut && hasReached(rule, click.loggedByRules!);
      const filters = this.compare(check, click, isReached, !this.history.uncovered.has(click.day));
      if (isReached && filters !== (click.loggedByRules === rule.name)) this.loaded.want(click.owner, click.number);
    }
  }

  private enterPeriod(number: number): void {
    const { periods } = this.history;
    const period = periods.findLastIndex(({ from }) => from <= number);
    this.periodEnd = periods[period + 1]?.from ?? Infinity;
    if (period !== this.period) this.checks = this.checksOf(periods[period]!);
    this.period = period;
  }

  private checksOf(period: Period): Check[] {
    const lists = [period.before, period.now].map((rules) => new ActiveRules(JSON.stringify(rules)).list);
    return (RULES as Rule[]).flatMap((rule) => {
      const [before, now] = lists.map((list) => list.find((active) => active.rule === rule)?.filters);
      if (!before && !now) return [];
      const memory = this.memories.has(rule.name) ? undefined : memoryOf(rule);
      if (memory) this.memories.set(rule.name, { before: memory, now: memoryOf(rule)!, differing: new Set() });
      return { rule, before, now, memories: this.memories.get(rule.name) };
    });
  }

  /** A restore or a void selects among the clicks as they are now judged, as it would have at its time. */
  private decide({ correction, isVoid, cap, rules, selectsByRecord, recorded }: Decision, clicks: Click[]): void {
    const { id } = correction;
    if (cap !== null) clicks.sort((a, b) => a.time - b.time || a.number - b.number);
    for (const click of clicks) {
      const { verdict, owner, count } = click;
      if (verdict === null || (verdict === COUNTED) !== isVoid || owner.mistakenCorrections?.includes(id)) continue;
      if (selectsByRecord(click)) {
        if (!recorded.has(click.number)) continue;
      } else if (rules && !rules.includes(verdict)) {
        continue;
      } else if (cap !== null && count!.counted + (verdict === VOIDED ? 0 : count!.voided) >= cap) {
        if (id === this.history.correction.id) this.addOverCap(owner);
        continue;
      }
      addTo(click, -1);
      click.verdict = isVoid ? VOIDED : COUNTED;
      click.decidedBy = id;
      addTo(click, 1);
    }
  }
}

function addTo({ count, verdict }: Click, amount: number): void {
  if (verdict === COUNTED) count!.counted += amount;
  if (verdict === VOIDED) count!.voided += amount;
  if (spendsAllowanceByName(verdict!)) count!.spent += amount;
}
