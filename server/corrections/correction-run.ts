// Takes one correction from wherever it stands to its end. It always judges again and applies the difference, so any
// process can go on with one that was interrupted.
import { rejectedIn } from '@/lib/click';
import { ALL_DAYS } from '@/lib/days';
import { TextSet } from '@/server/columns/text-set';
import { removeConversions } from '@/server/store/conversions/receive';
import type { Job } from '@/server/jobs/job';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { listLogRows, readLogRows } from '@/server/store/click-log/rows';
import { lockControl } from '@/server/store/control';
import { SumAdjustment } from '@/server/store/corrections/adjust-sums';
import { addToTotals, impressionChanges, recordChanges } from '@/server/store/corrections/changes';
import { findCorrection, type StoredCorrection, updateCorrection } from '@/server/store/corrections/corrections';
import { deleteRejectionsOf, findImport, saveImportUndo } from '@/server/store/corrections/imports';
import { OpenedRow } from '@/server/store/corrections/log-row';
import type { Session } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import { reopenVoidedCase } from '@/server/store/suspects/decisions';
import { Application, PROGRESS_UNITS } from './apply';
import { removeEntries } from './change-clicks';
import { History } from './history';
import { findReach, judgeInParts, type Limits } from './reach';
import { changeUnderLogLock } from './start';

const REJECTIONS_PER_STEP = 5000;
const CONVERSIONS_PER_STEP = 5000;

export class CorrectionRun {
  private readonly store: Store;

  constructor(
    { store }: { store: Store },
    private readonly correction: StoredCorrection,
    private readonly job: Job,
    private readonly limits: Limits,
  ) {
    this.store = store;
  }

  async finish(): Promise<void> {
    const { id, kind, selection, basis } = this.correction;
    const overCap = await this.judgeAndApply();
    const takesOut = kind === 'import_undo' && !basis!.repeats;
    if (takesOut) await this.takeOutOtherLines(selection.importId!);
    await this.step(async (db) => {
      if (takesOut) await this.endImport(db);
      if (kind === 'undo') await this.markUndone(db);
      await updateCorrection(db, id, { state: 'done', endedAt: Date.now(), overCap });
    });
  }

  /** What it has applied stays. A restore or a void can then be undone, and an undo can be made again. */
  async fail(problem: string): Promise<void> {
    await this.step((db) =>
      updateCorrection(db, this.correction.id, { state: 'failed', endedAt: Date.now(), problem }),
    );
  }

  /** Resolves to how many selected clicks stay filtered because of the daily cap. */
  private async judgeAndApply(): Promise<number> {
    const { store, correction, job, limits } = this;
    if (correction.state === 'waiting')
      await job.write((db) => updateCorrection(db, correction.id, { state: 'planning', planned: PROGRESS_UNITS }));
    const reading = { store, onProgress: (share: number) => job.report(share) };
    const history = await store.read((db) => History.read(db, store.calendar, correction));
    const run = { store, limits, step: this.step.bind(this), countedUsers: new TextSet(), stepClicks: 0 };
    const overCap = new Map<string, number>();
    await judgeInParts(reading, history, await findReach(reading, history), limits, async (stretch, shares) => {
      await new Application(run, stretch, shares).finish();
      for (const [{ id }, clicks] of stretch.replay.overCap) overCap.set(id, clicks);
    });
    return [...overCap.values()].reduce((sum, clicks) => sum + clicks, 0);
  }

  private async takeOutOtherLines(importId: string): Promise<void> {
    const { store, correction } = this;
    await new FoldRunner(store).fold();
    const rows = await store.read((db) => listLogRows(db, ALL_DAYS, 'impressions'));
    for (const { id } of rows.filter(({ source }) => source === importId)) {
      await this.step(async (db) => {
        const row = new OpenedRow((await readLogRows(db, [id]))[0]!);
        const sums = new SumAdjustment({ before: row.stored, after: null });
        await removeEntries(db, row, [...row.facts.offset.keys()]);
        await sums.writeBeforeControl(db, store.calendar);
        await lockControl(db);
        await sums.writeUnderControl(db);
        await recordChanges(db, correction.id, impressionChanges(row));
      });
    }
    const stored = (await store.read((db) => findImport(db, importId)))!;
    if (stored.totals!.conversions)
      while ((await this.step((db) => removeConversions(db, importId, CONVERSIONS_PER_STEP))) === CONVERSIONS_PER_STEP);
    if (rejectedIn(stored.totals!) > 0)
      while ((await this.step((db) => deleteRejectionsOf(db, stored, REJECTIONS_PER_STEP))) === REJECTIONS_PER_STEP);
  }

  private async endImport(db: Session): Promise<void> {
    const { id, selection } = this.correction;
    const { state, totals } = (await findImport(db, selection.importId!))!;
    if (state === 'undone') return;
    await saveImportUndo(db, selection.importId!, 'undone');
    await lockControl(db);
    await addToTotals(db, id, { rejected: -totals!.rejected, skipped: -totals!.skipped });
    await updateCorrection(db, id, { rejected: rejectedIn(totals!) });
  }

  private async markUndone(db: Session): Promise<void> {
    const original = (await findCorrection(db, this.correction.selection.correctionId!))!;
    if (original.undoneBy === null) await updateCorrection(db, original.id, { undoneBy: this.correction.id });
    if (original.selection.caseId !== undefined) await reopenVoidedCase(db, original, this.correction);
  }

  private step<T>(work: (db: Session) => Promise<T>): Promise<T> {
    return this.job.step(() =>
      changeUnderLogLock(this.store, async (db) => {
        await this.job.renew(db);
        return work(db);
      }),
    );
  }
}
