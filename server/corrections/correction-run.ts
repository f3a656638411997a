// Takes one correction from wherever it stands to its end. All its progress is in the store, so any process can.
import { ALL_DAYS } from '@/lib/days';
import { NumberSet } from '@/server/columns/number-set';
import type { Job } from '@/server/jobs/job';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { COUNTED } from '@/server/store/click-log/entries';
import { lockControl } from '@/server/store/control';
import { addToTotals, recordChanges } from '@/server/store/corrections/changes';
import { deleteChunks, readChunks, saveChunk, splitChunk } from '@/server/store/corrections/chunks';
import {
  findCorrection,
  getLogEnd,
  type StoredCorrection,
  updateCorrection,
} from '@/server/store/corrections/corrections';
import { deleteRejectionsOf, findImport, markImport } from '@/server/store/corrections/imports';
import { applyLift, planLift } from '@/server/store/corrections/lift-blocks';
import type { Session } from '@/server/store/session';
import { liftSomeCaseBlocks } from '@/server/store/suspects/case-blocks';
import { reopenVoidedCase } from '@/server/store/suspects/decisions';
import { applyChunk } from './apply-chunk';
import { type Limits, Plan } from './plan';
import { StepSize } from './step-size';
import { type Context, findTarget, inUserGroups } from './targets';
import { appliedChunks } from './targets/undo';
import { changeUnderLogLock } from './under-log-lock';

/** While a correction is planned, its progress is stored as a part of this. */
const PLANNING_WORK = 1000;
const REJECTIONS_PER_STEP = 5000;

export class CorrectionRun {
  private readonly context: Context;
  private readonly stepSize = new StepSize();

  constructor(
    { store, settings }: Context,
    private readonly correction: StoredCorrection,
    private readonly job: Job,
    private readonly limits: Limits,
  ) {
    this.context = { store, settings, onProgress: (share) => job.report(share) };
  }

  async finish(): Promise<void> {
    const { id, state, kind } = this.correction;
    if (state !== 'applying') await this.plan();
    while (await this.step((db) => this.applyNextEntries(db)));
    if (kind === 'import_undo') while (await this.step((db) => this.deleteSomeRejections(db)));
    if (kind === 'undo') while (await this.step((db) => liftSomeCaseBlocks(db, this.correction)));
    const users = await this.recountUsers();
    await this.step(async (db) => {
      if (kind === 'import_undo') await this.endImport(db);
      if (kind === 'undo') await this.markUndone(db);
      await updateCorrection(db, id, { state: 'done', endedAt: Date.now(), users });
    });
  }

  /** What it has applied stays, and can be undone. */
  async fail(problem: string): Promise<void> {
    const users = await this.recountUsers().catch(() => undefined);
    const { id } = this.correction;
    await this.step((db) => updateCorrection(db, id, { state: 'failed', endedAt: Date.now(), problem, users }));
  }

  /** A plan that was interrupted is made again from its start. */
  private async plan(): Promise<void> {
    const { context, correction } = this;
    const { id } = correction;
    await this.job.write(async (db) => {
      await deleteChunks(db, id);
      await updateCorrection(db, id, { state: 'planning', planned: PLANNING_WORK, applied: 0 });
    });
    const found = await findTarget(context, correction);
    for (const users of inUserGroups(found.wronglyBlocked)) await this.step((db) => this.liftBlocks(db, users));
    // Those users' clicks were filtered until their blocks were lifted.
    const logEnd = correction.kind === 'rule_undo' ? await context.store.read(getLogEnd) : correction.logEnd;
    // Steps change the folded sums, so the entries must be in them.
    await new FoldRunner(context.store).fold();

    const plan = await Plan.make(context, await found.before(logEnd), this.limits);
    await plan.forEachChunk((chunk) => this.job.write((db) => saveChunk(db, id, chunk)));
    const { entries: planned, users, overCap } = plan;
    await this.job.write((db) => updateCorrection(db, id, { state: 'applying', planned, applied: 0, users, overCap }));
  }

  private async liftBlocks(db: Session, users: string[]): Promise<void> {
    const { id, createdAt } = this.correction;
    await lockControl(db);
    const lift = await planLift(db, users, createdAt);
    await applyLift(db, lift, this.correction);
    await recordChanges(db, id, lift.owed);
    await updateCorrection(db, id, { unblocked: { increment: lift.blocks.length } });
  }

  /** Resolves to whether there was anything left to apply. */
  private async applyNextEntries(db: Session): Promise<boolean> {
    const startedAt = performance.now();
    const correction = (await findCorrection(db, this.correction.id))!;
    const [planned] = await readChunks(db, correction.id, { from: correction.nextNumber, limit: 1 });
    if (!planned) return false;
    const chunk = await splitChunk(db, correction.id, planned, this.stepSize.takeOf(planned.entries.length));
    await applyChunk(db, this.context.store.calendar, correction, chunk);
    this.stepSize.record(chunk.entries.length, performance.now() - startedAt);
    return true;
  }

  private async deleteSomeRejections(db: Session): Promise<boolean> {
    const stored = (await findImport(db, this.correction.selection.importId!))!;
    if (stored.totals!.rejected === 0) return false;
    return (await deleteRejectionsOf(db, stored, REJECTIONS_PER_STEP)) === REJECTIONS_PER_STEP;
  }

  private async endImport(db: Session): Promise<void> {
    const { id, selection } = this.correction;
    const { state, totals } = (await findImport(db, selection.importId!))!;
    if (state === 'undone') return;
    await markImport(db, selection.importId!, 'undone');
    await lockControl(db);
    await addToTotals(db, id, { rejected: -totals!.rejected, skipped: -totals!.skipped });
    await updateCorrection(db, id, { rejected: totals!.rejected });
  }

  private async markUndone(db: Session): Promise<void> {
    const original = (await findCorrection(db, this.correction.selection.correctionId!))!;
    if (original.undoneBy === null) await updateCorrection(db, original.id, { undoneBy: this.correction.id });
    if (original.selection.caseId !== undefined) await reopenVoidedCase(db, original, this.correction);
  }

  /** The users of the clicks that were really changed, if those are fewer than the plan had. */
  private async recountUsers(): Promise<number | undefined> {
    const { store } = this.context;
    const { id, kind, state, clicks, planned } = (await store.read((db) => findCorrection(db, this.correction.id)))!;
    // The clicks of an import are no longer in the log.
    if (state !== 'applying' || clicks === planned || kind === 'import_undo') return undefined;
    const [changed, days] = [new NumberSet(), new Set<number>()];
    for await (const { day, entries } of appliedChunks(store, id)) {
      days.add(day);
      for (const { number } of entries) changed.add(number);
    }
    const plan = await Plan.make(
      { store, onProgress: () => this.job.signal.throwIfAborted() },
      {
        scope: { days: ALL_DAYS, logEnd: Infinity, wants: ({ day }) => days.has(day) },
        selects: (row, index) => changed.has(row.number(index)),
        newVerdict: () => COUNTED,
      },
      this.limits,
    );
    return plan.users;
  }

  private step<T>(work: (db: Session) => Promise<T>): Promise<T> {
    return this.job.step(() =>
      changeUnderLogLock(this.context.store, async (db) => {
        await this.job.renew(db);
        return work(db);
      }),
    );
  }
}
