import type { Feature } from '@/server/feature';
import type { Runtime } from '@/server/runtime';

export function upkeepFeatures(runtime: Runtime): Feature[] {
  void runtime;
  return [];
}
