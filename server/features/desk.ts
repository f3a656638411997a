import { firstAdmin } from '@/server/access/first-admin';
import type { Gate } from '@/server/access/gate';
import { RECHECK_MS } from '@/server/access/known-callers';
import { sessionEndpoints } from '@/server/api/desk/session';
import { every, type Repeating } from '@/server/every';
import type { Feature } from '@/server/feature';
import type { Runtime } from '@/server/runtime';

export function deskFeatures(runtime: Runtime, gate: Gate): Feature[] {
  return [accessFeature(runtime, gate)];
}

function accessFeature(runtime: Runtime, gate: Gate): Feature {
  const prepareAdmin = firstAdmin(runtime);
  let watching: Repeating | undefined;
  return {
    endpoints: sessionEndpoints(runtime, gate, prepareAdmin),
    async start() {
      watching = every(RECHECK_MS, runtime.log, async () => {
        await prepareAdmin();
        await gate.recheck();
      });
      // With the database down, the loop above says so and tries again.
      await prepareAdmin().catch(() => {});
    },
    stop: () => watching?.stop(),
  };
}
