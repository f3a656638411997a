// What every server does in the background to keep the store in order.
import { MINUTE_MS } from '@/lib/days';
import { deleteStaleCacheFiles } from '@/server/click-log/cache/delete-stale';
import type { Feature } from '@/server/feature';
import { repeating } from '@/server/jobs/repeating';
import { TimeShare } from '@/server/jobs/time-share';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { RetentionClock } from '@/server/retention/clock';
import { Pruner } from '@/server/retention/pruner';
import type { Runtime } from '@/server/runtime';

/** A longer pause writes each sum less often, and leaves each read more to add. */
const FOLD_MS = 3000;
const MERGE_MS = 30_000;

export function foldFeatures(runtime: Runtime): Feature[] {
  const foldRunner = new FoldRunner(runtime.store);
  // Merging is never urgent, and at full speed it would delay the clicks that arrive meanwhile.
  const mergeShare = new TimeShare(0.2, { maxRestMs: 1000 });
  const folding = repeating(runtime, FOLD_MS, () => foldRunner.fold());
  runtime.store.events.on('longTail', folding.wake);
  return [
    folding,
    repeating(runtime, MERGE_MS, (signal) => foldRunner.mergeSmallRows((merge) => mergeShare.run(merge, signal))),
  ];
}

/** Erased clicks must leave the cache within a minute, whether or not anybody asks. */
const CACHE_CHECK_MS = 15_000;

/** Runs in every role, because a command may have filled the cache of any instance's DATA_DIR. */
export function clickLogCacheFeature(runtime: Runtime): Feature {
  return repeating(runtime, CACHE_CHECK_MS, () => deleteStaleCacheFiles(runtime.store, runtime.settings.DATA_DIR));
}

/** The clock has a timer of its own, because this server's settings must stay known while a long pruning runs. */
const TICK_MS = 10_000;

export function retentionFeatures(runtime: Runtime): Feature[] {
  const [clock, pruner] = [new RetentionClock(runtime), new Pruner(runtime)];
  return [
    repeating(runtime, TICK_MS, () => clock.tick()),
    repeating(runtime, MINUTE_MS, async (signal) => {
      const { trusted, now } = await clock.tick();
      await pruner.prune(trusted, signal, now);
    }),
  ];
}

const REPAIR_MS = 60_000;

/** A command that is run with another account takes the views over, and that account may be dropped later. */
export function viewRepairFeature(runtime: Runtime): Feature {
  return repeating(runtime, REPAIR_MS, () => runtime.store.repairViews());
}
