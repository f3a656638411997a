import { messageOf } from '@/server/errors';
import { createLogger, type Logger } from './logger';
import { Pipeline } from '@/server/pipeline/pipeline';
import type { Settings } from '@/server/settings';
import { Store } from '@/server/store/store';

/** What every command, route and worker thread works with. */
export interface Runtime {
  settings: Settings;
  log: Logger;
  store: Store;
  pipeline: Pipeline;
}

/** Does not connect yet. Close `store` when done. */
export async function createRuntime(settings: Settings): Promise<Runtime> {
  const store = await Store.create(settings);
  return { settings, log: createLogger(settings.LOG_LEVEL), store, pipeline: new Pipeline(store) };
}

/** Readers add what is not folded, so a failure here loses nothing, and the next writer or server folds it. */
export async function foldAtExit({ pipeline, log }: Runtime): Promise<void> {
  await pipeline.foldCommitted().catch((error: unknown) => log.warn(messageOf(error)));
}

/** For a command: opens the store, does the work and closes it. */
export async function withRuntime<T>(settings: Settings, work: (runtime: Runtime) => Promise<T>): Promise<T> {
  const runtime = await createRuntime(settings);
  try {
    await runtime.store.open();
    const result = await work(runtime);
    await foldAtExit(runtime);
    return result;
  } finally {
    await runtime.store.close();
  }
}
