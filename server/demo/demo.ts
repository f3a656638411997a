import { join } from 'node:path';
import type { Feature } from '@/server/feature';
import type { Runtime } from '@/server/runtime';
import type { Settings } from '@/server/settings';

/** The demo never touches the real store or the real topics. */
export function demoSettings(settings: Settings): Settings {
  return { ...settings, DATA_DIR: join(settings.DATA_DIR, 'demo'), DATABASE_URL: undefined, KAFKA_BROKERS: [] };
}

export function demoFeatures(runtime: Runtime): Feature[] {
  void runtime;
  return [];
}
