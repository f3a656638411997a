// What the judge must know besides the clicks and the blocks: the rules as they stood, and the restores and voids. It is
// the history as one correction finds it, with the step that this correction undoes left out.
import { FORGOTTEN_IP, isUndo } from '@/lib/corrections';
import { ALL_DAYS } from '@/lib/days';
import { type Rules, RULES } from '@/lib/rules';
import { applyChanges, reverseChanges } from '@/lib/rules/changes';
import type { Rule } from '@/lib/rules/rule';
import type { Calendar } from '@/lib/calendar';
import { NumberSet } from '@/server/columns/number-set';
import { TextSet } from '@/server/columns/text-set';
import { memoryOf } from '@/server/pipeline/rule-state';
import type { BlockEvent } from '@/server/store/blacklist/history';
import { getLogStart } from '@/server/store/click-log/rows';
import { getRules } from '@/server/store/control';
import { findCorrections, type StoredCorrection } from '@/server/store/corrections/corrections';
import { findUncoveredDays, type UncoveredDay } from '@/server/store/corrections/coverage';
import { listRuleChanges, type RuleChange } from '@/server/store/corrections/rule-changes';
import { type Session, sql } from '@/server/store/session';
import type { Click, Step } from './judge/user';
import { type Selector, selectorOf } from './selector';

/** The rules from the entry `from` on, without the correction and with it. */
export interface Period {
  from: number;
  auditId: number;
  before: Rules;
  now: Rules;
}

/** A restore or a void that stands. */
export interface Decision {
  correction: StoredCorrection;
  isVoid: boolean;
  /** Its place among the events of blocks at the same entry. */
  order: number;
  selector: Selector;
  /** For a restore: the verdicts that it selects, and the cap that it keeps to. */
  rules: string[] | undefined;
  cap: number | null;
  /** True where its selection cannot be tried again. It then selects the clicks that it is `recorded` to have changed. */
  selectsByRecord(click: Click): boolean;
  recorded: NumberSet;
}

export class History {
  readonly periods: Period[] = [];
  readonly decisions: Decision[] = [];
  uncovered = new Map<number, UncoveredDay>();
  /** Whether the rules may have remembered something that the log no longer shows, as after an erasure. */
  hasLostState = false;
  /** The keys of the rules' shared state that this run has written. */
  readonly writtenKeys = new TextSet();
  /** The correction whose selection says what is to change: the one that is undone, or else the running one. */
  readonly subject: StoredCorrection;
  /** The rule change that the correction undoes, or puts in force again. */
  ruleChange: RuleChange | undefined;
  private readonly byId: Map<number, StoredCorrection>;
  private readonly decisionsById = new Map<number, Decision>();
  private readonly undone: { before: Set<number>; now: Set<number> };
  private readonly undoneChanges: { before: Set<number>; now: Set<number> };

  private constructor(
    readonly correction: StoredCorrection,
    /** The events of blocks that a correction which is only previewed would begin with. */
    readonly draftEvents: BlockEvent[],
    private readonly corrections: StoredCorrection[],
  ) {
    this.byId = new Map(corrections.map((one) => [one.id, one]));
    this.subject = this.byId.get(correction.selection.correctionId ?? correction.id)!;
    const [before, now] = [correction.id - 1, correction.id].map((last) => {
      const undos = corrections.filter((one) => one.id <= last && one.state !== 'failed' && !one.basis?.repeats);
      const undone = new Set(undos.flatMap(({ selection }) => selection.correctionId ?? []));
      const standing = undos.filter(({ id, basis }) => basis && !undone.has(id));
      return { undone, changes: new Set(standing.flatMap(({ selection }) => selection.auditId ?? [])) };
    });
    this.undone = { before: before!.undone, now: now!.undone };
    this.undoneChanges = { before: before!.changes, now: now!.changes };
  }

  /** `correction` need not be stored. */
  static async read(
    db: Session,
    calendar: Calendar,
    correction: StoredCorrection,
    draftEvents: BlockEvent[] = [],
  ): Promise<History> {
    const others = await findCorrections(db, sql`id <> ${correction.id}`);
    const corrections = [...others, correction].sort((a, b) => a.id - b.id);
    const history = new History(correction, draftEvents, corrections);
    history.uncovered = new Map((await findUncoveredDays(db, ALL_DAYS)).map((day) => [day.day, day]));
    history.hasLostState = (await db.models.auditEntry.findFirst({ where: { action: 'forget' } })) !== null;
    const logStart = await getLogStart(db);
    await history.readRuleChanges(db, logStart);
    for (const one of corrections) if (one.logEnd > logStart) await history.addDecision(db, calendar, one);
    return history;
  }

  /** The rules that remember something and are on at some time. */
  get statefulRules(): Rule[] {
    const all = this.periods.flatMap(({ before, now }) => [before, now]);
    return (RULES as Rule[]).filter((rule) => memoryOf(rule) && all.some((rules) => rule.verdict(rules)));
  }

  /** The running correction, and the failed tries of the same undo whose work it completes. */
  get attempts(): number[] {
    const { id, kind, selection } = this.correction;
    const isSame = (one: StoredCorrection): boolean =>
      (['correctionId', 'importId', 'auditId'] as const).every((name) => one.selection[name] === selection[name]);
    const failed = this.corrections.filter((one) => isUndo(kind) && one.state === 'failed' && isSame(one));
    return [...failed.map((one) => one.id), id];
  }

  /** Oldest first. What release 1.1.0 undid is out of the log, so those chunks say nothing. */
  get withChunks(): StoredCorrection[] {
    const isOldUndo = (id: number | null): boolean => id !== null && !this.byId.get(id)!.basis;
    return this.corrections.filter(
      ({ id, kind, basis, undoneBy }) =>
        id <= this.correction.id && (basis || (kind !== 'undo' && kind !== 'import_undo' && !isOldUndo(undoneBy))),
    );
  }

  decisionOf(id: number): Decision | undefined {
    return this.decisionsById.get(id);
  }

  stepOf(event: BlockEvent): Step {
    const id = event.correctionId ?? 0;
    const undoesBlock = event.action === 'mistake' && id <= this.correction.id;
    return { event, stands: !this.undone.now.has(id), undoesBlock, selection: this.byId.get(id)?.selection ?? {} };
  }

  async readNewRuleChanges(db: Session): Promise<void> {
    for (const change of await listRuleChanges(db, this.periods.at(-1)!.auditId)) this.addPeriod(change);
  }

  private async readRuleChanges(db: Session, logStart: number): Promise<void> {
    const changes = await listRuleChanges(db, 0);
    this.ruleChange = changes.find(({ auditId }) => auditId === this.subject.selection.auditId);
    const first = changes.reduceRight(
      (rules, one) => applyChanges(rules, reverseChanges(one.changes)),
      await getRules(db),
    );
    this.periods.push({ from: 0, auditId: 0, before: first, now: first });
    for (const change of changes) this.addPeriod(change);
    this.periods.splice(
      0,
      this.periods.findLastIndex(({ from }) => from <= logStart),
    );
  }

  /** An undo changes the rules at once. Once it has had its turn, both its change and the undone one are left out. */
  private addPeriod({ auditId, firstNumber, changes, correctionId }: RuleChange): void {
    const last = this.periods.at(-1)!;
    const undo = this.byId.get(correctionId ?? 0);
    const next = (side: 'before' | 'now', lastId: number): Rules => {
      const isLeftOut = undo ? undo.id <= lastId && undo.state !== 'failed' : this.undoneChanges[side].has(auditId);
      return isLeftOut ? last[side] : applyChanges(last[side], changes);
    };
    const { id } = this.correction;
    this.periods.push({ from: firstNumber, auditId, before: next('before', id - 1), now: next('now', id) });
  }

  private async addDecision(db: Session, calendar: Calendar, correction: StoredCorrection): Promise<void> {
    const { id, kind, selection, basis, state } = correction;
    // Under release 1.1.0, the undo of a rule change restored clicks.
    const decides = kind === 'void' || (kind === 'restore' && !selection.undoBlock) || (kind === 'rule_undo' && !basis);
    if (!decides || id > this.correction.id || this.undone.now.has(id)) return;
    const rules = this.periods.findLast(({ auditId }) => auditId <= (basis?.lastRuleChange ?? Infinity))!.now;
    const isUnknown = !basis || state === 'failed' || selection.ip === FORGOTTEN_IP;
    const decision: Decision = {
      correction,
      isVoid: kind === 'void',
      order: basis ? basis.lastEvent + 0.5 : -1,
      selector: await selectorOf(db, calendar, correction),
      rules: selection.rule?.split(','),
      cap: kind === 'void' || selection.pastCap ? null : rules.dailyCap,
      selectsByRecord: ({ ip, day }) => {
        const gap = this.uncovered.get(day);
        return (
          isUnknown || (ip === null && selection.ip !== undefined) || Boolean(gap?.logPruned || gap?.countersPruned)
        );
      },
      recorded: new NumberSet(),
    };
    this.decisions.push(decision);
    this.decisionsById.set(id, decision);
  }
}
