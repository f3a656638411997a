import type { Feature } from '@/server/feature';
import type { Runtime } from '@/server/runtime';
import type { Gate } from '@/server/access/gate';

export function deskFeatures(runtime: Runtime, gate: Gate): Feature[] {
  void runtime;
  void gate;
  return [];
}
