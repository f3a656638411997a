import type { Feature } from '@/server/feature';
import { repeating } from '@/server/jobs/repeating';
import type { Runtime } from '@/server/runtime';

const PAUSE_MS = 60_000;

/** A command that is run with another account takes the views over, and that account may be dropped later. */
export function viewRepairFeature(runtime: Runtime): Feature {
  return repeating(runtime, PAUSE_MS, () => runtime.store.repairViews());
}
