import { blacklistEndpoints, blacklistView } from '@/server/api/blacklist/blacklist';
import { blacklistImportEndpoints } from '@/server/api/blacklist/blacklist-import';
import { evidenceEndpoints, evidenceView } from '@/server/api/blacklist/evidence';
import { type Correct, correctionEndpoints, correctWith } from '@/server/api/corrections/corrections';
import { correctionTableEndpoints, correctionViews } from '@/server/api/corrections/tables';
import { suspectEndpoints, suspectsView } from '@/server/api/suspects/suspects';
import { CorrectionRunner } from '@/server/corrections/runner';
import type { Feature } from '@/server/feature';
import { JobRunner } from '@/server/jobs/runner';
import type { Runtime } from '@/server/runtime';
import { scanJob } from '@/server/suspects/scanner';

export function blacklistFeature(runtime: Runtime, correct: Correct): Feature {
  return {
    endpoints: [
      ...blacklistEndpoints(runtime, correct),
      ...blacklistImportEndpoints(runtime),
      ...evidenceEndpoints(runtime),
    ],
    views: [blacklistView, evidenceView],
  };
}

export function correctionFeatures(runtime: Runtime): { work: Feature; api: Feature; correct: Correct } {
  const runner = new CorrectionRunner(runtime);
  const correct = correctWith(runtime, runner);
  return {
    work: runner,
    api: {
      endpoints: [...correctionEndpoints(runtime, correct), ...correctionTableEndpoints(runtime)],
      views: correctionViews(runtime),
    },
    correct,
  };
}

/** An instance that only counts does not scan. */
export function suspectFeatures(runtime: Runtime): Feature[] {
  return [
    { endpoints: suspectEndpoints(runtime.store), views: [suspectsView] },
    new JobRunner(runtime, scanJob(runtime)),
  ];
}
