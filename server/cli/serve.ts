import { setFlagsFromString } from 'node:v8';
import type { PageRenderer } from '@/server/http/pages';
import { createRuntime } from '@/server/runtime';
import { startServer } from '@/server/server';
import { loadSettings } from '@/server/settings';
import { DEMO_LOGINS, demoFeatures, demoSettings } from '@/server/demo/demo';
import { stopSignal } from './stop-signal';

export async function serve(
  demo: boolean,
  pages: true | PageRenderer = true,
  stopping: AbortSignal = stopSignal(),
): Promise<void> {
  // V8 would let a heap grow to several times its live size. A tighter limit saves little, and slows a backlog.
  setFlagsFromString('--heap-growing-percent=100');
  const runtime = await createRuntime(demo ? demoSettings(loadSettings()) : loadSettings());
  try {
    const server = await startServer(runtime, {
      pages,
      ...(demo && { extraFeatures: demoFeatures(runtime), demoLogins: DEMO_LOGINS }),
    });
    runtime.log.info(`AdPulse is at ${server.url}`);
    if (!stopping.aborted) await new Promise((resolve) => stopping.addEventListener('abort', resolve));
    runtime.log.info('Stopping');
    await server.stop();
  } finally {
    await runtime.store.close();
  }
}
