import type { Feature } from '@/server/feature';
import { repeating } from '@/server/jobs/repeating';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import type { Runtime } from '@/server/runtime';

/** A longer pause writes each sum less often, and leaves each read more to add. */
const FOLD_MS = 3000;
const MERGE_MS = 30_000;

export function foldFeatures(runtime: Runtime): Feature[] {
  const foldRunner = new FoldRunner(runtime.store);
  return [
    repeating(runtime, FOLD_MS, () => foldRunner.fold()),
    repeating(runtime, MERGE_MS, (signal) => foldRunner.mergeSmallRows(signal)),
  ];
}
