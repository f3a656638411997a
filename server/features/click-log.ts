import { deleteStaleCacheFiles } from '@/server/click-log/cache/delete-stale';
import type { Feature } from '@/server/feature';
import { repeating } from '@/server/jobs/repeating';
import type { Runtime } from '@/server/runtime';

/** Erased clicks must leave the cache within a minute, whether or not anybody asks. */
const CACHE_CHECK_MS = 15_000;

/** Runs in every role, because a command may have filled the cache of any instance's DATA_DIR. */
export function clickLogCacheFeature(runtime: Runtime): Feature {
  return repeating(runtime, CACHE_CHECK_MS, () => deleteStaleCacheFiles(runtime.store, runtime.settings.DATA_DIR));
}
