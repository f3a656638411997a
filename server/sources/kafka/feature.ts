import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { Feature } from '@/server/feature';
import { repeating, scaled } from '@/server/jobs/repeating';
import { workerPath } from '@/server/paths';
import type { Runtime } from '@/server/runtime';
import { connectionOptions } from './connection-options';

const RESTART_MS = scaled(2000);
/** A worker that has not ended by then, as when Kafka does not answer its goodbye, is terminated. */
const STOP_MS = 15_000;
/** Far more than two batches need. V8 collects a heap that has such a limit sooner, which saves about 150 MB. */
const HEAP_MB = 768;

/** Runs all that touches Kafka in a worker thread, so that draining a backlog never stalls pages. */
export function kafkaFeature(runtime: Runtime): Feature {
  if (runtime.settings.KAFKA_BROKERS.length === 0) return {};
  // A wrong setting is refused now, and not in the log of a server that seems to be up.
  connectionOptions(runtime.settings);
  return repeating(runtime, RESTART_MS, (stop) => runWorker(runtime, stop));
}

/** Resolves when the worker has ended. */
async function runWorker({ settings, store, log }: Runtime, stop: AbortSignal): Promise<void> {
  const worker = new Worker(workerPath('consumer'), {
    workerData: settings,
    resourceLimits: { maxYoungGenerationSizeMb: 24, maxOldGenerationSizeMb: HEAP_MB },
  });
  worker.on('message', (event: 'commit' | 'longTail' | 'diskFailure') => store.events.emit(event));
  worker.on('error', (err) => log.error({ err }, 'The Kafka consumer failed and will be started again.'));
  const askToStop = (): void => {
    worker.postMessage('stop');
    void sleep(STOP_MS, undefined, { ref: false }).then(() => worker.terminate());
  };
  stop.addEventListener('abort', askToStop);
  await new Promise((resolve) => worker.once('exit', resolve));
  stop.removeEventListener('abort', askToStop);
}
