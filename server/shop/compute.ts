import { Calendar } from '@/lib/calendar';
import type { Outcome } from '@/lib/shop/results';
import { Engine } from '@/server/duckdb/engine';
import type { Job } from './job';
import { loadFiles } from './load/load-files';
import { Progress } from './progress';
import { areaProducts } from './reports/areas';
import { topCategories } from './reports/categories';
import { applyFilters } from './reports/filters';
import { pageFlow } from './reports/flow';
import { sessionDepths, sessionLengths, summariseSessions } from './reports/histograms';
import { sampleSessions } from './reports/sample';
import { topSessions } from './reports/sessions';
import { sessionSteps } from './reports/steps';
import { topUsers } from './reports/users';

const PROGRESS_EVERY_MS = 200;

/** Reads a job's files and computes every report. It stores nothing. */
export async function compute(job: Job, onProgress: (percent: number) => void = () => {}): Promise<Outcome> {
  const engine = await Engine.open(job.limits);
  const progress = new Progress(engine);
  const ticking = setInterval(() => onProgress(progress.percent), PROGRESS_EVERY_MS);
  try {
    return await report(engine, job, progress);
  } finally {
    clearInterval(ticking);
    engine.close();
  }
}

async function report(engine: Engine, job: Job, progress: Progress): Promise<Outcome> {
  const { files, params } = job;
  const calendar = new Calendar(job.timeZone);
  const loaded = await loadFiles(engine, job, progress);
  await progress.step(2, () => applyFilters(engine, params, calendar));
  const kept = await progress.step(4, () => summariseSessions(engine));
  const { categories, weighted } = await progress.step(4, () => topCategories(engine, params.weights));
  const sessions = await progress.step(6, () => topSessions(engine, categories));
  const flow = await progress.step(15, () => pageFlow(engine, params.flow));
  const areas = await progress.step(3, async () => (files.cities.length > 0 ? areaProducts(engine) : []));
  const lengths = await sessionLengths(engine);
  const depths = await sessionDepths(engine);
  const sample = await progress.step(2, () => sampleSessions(engine, params.seed, calendar));
  const users = await progress.step(2, () => topUsers(engine));
  const steps = await progress.step(2, () => sessionSteps(engine, [...sessions, ...sample]));
  return {
    results: {
      categories,
      sessions,
      flow,
      areas,
      lengths,
      depths,
      sample,
      weighted,
      users,
      totals: { rowsRead: loaded.rows, ...kept, badRows: loaded.badRows.count },
      missing: loaded.missing,
      badRows: loaded.badRows.listed,
    },
    steps,
  };
}
