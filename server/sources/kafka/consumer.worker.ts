// The thread that kafkaFeature starts. It passes on its store's events, and stops at the first message it is sent.
import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { createRuntime } from '@/server/runtime';
import type { Settings } from '@/server/settings';
import { INSTANCE_NAME } from '@/server/store/store';
import { Backoff } from './backoff';
import { clientIdOf } from './client/client';
import { connectionOptions } from './connection-options';
import { Consumer } from './consumer';
import { createReaders } from './message-reader';
import { SchemaRegistry } from './registry/schema-registry';
import { WarningLog } from './warning-log';
import { Watcher } from './watcher';

const CLOSE_MS = 200;

const settings = workerData as Settings;
const port = parentPort!;
const stopping = new AbortController();
const stopped = new Promise((resolve) => port.once('message', resolve)).then(() => stopping.abort());

const runtime = await createRuntime(settings);
for (const event of ['commit', 'longTail', 'diskFailure'] as const)
  runtime.store.events.on(event, () => port.postMessage(event));
const backoff = new Backoff(runtime);
const clientOptions = {
  ...connectionOptions(settings),
  clientId: clientIdOf(INSTANCE_NAME),
  onThrottled: backoff.noteThrottle,
};
const registry = SchemaRegistry.of(settings, runtime.log);
const watching = new Watcher(runtime, clientOptions, {
  get problem() {
    return backoff.problem ?? registry?.problem ?? null;
  },
}).start();

if (settings.INSTANCE_ROLE !== 'web') {
  const readers = await createReaders(settings, registry);
  await new Consumer({ runtime, clientOptions, readers, backoff, warningLog: new WarningLog(runtime.log) }).run(
    stopping.signal,
  );
}
await stopped;
await watching.stop();
// Closing waits for a batch that is still being written. If the thread ends first, the database rolls that batch back,
// and its records stay in Kafka for the next reader.
await Promise.race([runtime.store.close(), sleep(CLOSE_MS)]);
// Ends this thread alone. A connection attempt that was given up may still hold a timer.
process.exit();
