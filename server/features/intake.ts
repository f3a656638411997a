import type { Feature } from '@/server/feature';
import type { Runtime } from '@/server/runtime';

export function intakeFeatures(runtime: Runtime): Feature[] {
  void runtime;
  return [];
}
