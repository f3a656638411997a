import { type Correct, correctionEndpoints, correctWith } from '@/server/api/corrections/corrections';
import { correctionTableEndpoints, correctionViews } from '@/server/api/corrections/tables';
import { CorrectionRunner } from '@/server/corrections/runner';
import type { Feature } from '@/server/feature';
import type { Runtime } from '@/server/runtime';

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
