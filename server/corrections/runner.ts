import { setTimeout as sleep } from 'node:timers/promises';
import { hasEnded } from '@/lib/corrections';
import type { Correction } from '@/lib/schemas/corrections';
import { messageOf, StoreUnavailable } from '@/server/errors';
import type { Job } from '@/server/jobs/job';
import { JobRunner } from '@/server/jobs/runner';
import type { Runtime } from '@/server/runtime';
import { findCorrection, listUnfinished, savePlanningProgress } from '@/server/store/corrections/corrections';
import { describeCorrection } from '@/server/store/corrections/reports';
import { CorrectionRun } from './correction-run';
import { LIMITS, type Limits } from './reach';

const POLL_MS = 250;

/** Corrections run one at a time in the whole store, oldest first. */
export class CorrectionRunner extends JobRunner {
  constructor(runtime: Runtime, limits: Limits = LIMITS) {
    async function open(job: Job): Promise<CorrectionRun> {
      const correction = await runtime.store.read((db) => findCorrection(db, Number(job.id)));
      return new CorrectionRun(runtime, correction!, job, limits);
    }
    super(runtime, {
      name: 'correction',
      findDue: async (db) => (await listUnfinished(db)).slice(0, 1).map(({ id }) => String(id)),
      run: async (job) => (await open(job)).finish(),
      fail: async (job, error) => (await open(job)).fail(messageOf(error).slice(0, 1000)),
      saveProgress: (db, id, share) => savePlanningProgress(db, Number(id), share),
    });
  }

  /** Runs the queue until the correction has ended or `until` is aborted, and resolves to how it stands then. */
  async waitFor(id: number, until?: AbortSignal, onProgress?: (correction: Correction) => void): Promise<Correction> {
    let failure: unknown;
    let running: Promise<unknown> | undefined;
    for (;;) {
      running ??= this.run()
        .catch((error: unknown) => (failure = error))
        .finally(() => (running = undefined));
      await Promise.race([running, sleep(POLL_MS)]);
      const correction = (await this.runtime.store.read((db) => describeCorrection(db, id)))!;
      if (hasEnded(correction.state) || until?.aborted || this.isStopped) return correction;
      if (failure && !(failure instanceof StoreUnavailable)) throw failure;
      onProgress?.(correction);
      if (running === undefined) await sleep(POLL_MS);
    }
  }
}
