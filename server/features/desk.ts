import { firstAdmin } from '@/server/access/first-admin';
import type { Gate } from '@/server/access/gate';
import { RECHECK_MS } from '@/server/access/known-callers';
import { weakSecrets } from '@/server/access/weak-secrets';
import { accountEndpoints } from '@/server/api/desk/accounts';
import { auditEndpoints } from '@/server/api/desk/audit';
import { blacklistEndpoints, blacklistView } from '@/server/api/desk/blacklist';
import { blacklistImportEndpoints } from '@/server/api/desk/blacklist-import';
import { evidenceEndpoints, evidenceView } from '@/server/api/desk/evidence';
import { trafficEndpoints, trafficView } from '@/server/api/desk/invalid-traffic';
import { ruleEndpoints } from '@/server/api/desk/rules';
import { sessionEndpoints } from '@/server/api/desk/session';
import { tokenEndpoints } from '@/server/api/desk/tokens';
import { every, type Repeating } from '@/server/every';
import type { Feature } from '@/server/feature';
import type { Runtime } from '@/server/runtime';

export function deskFeatures(runtime: Runtime, gate: Gate): Feature[] {
  const areas = [
    blacklistEndpoints,
    blacklistImportEndpoints,
    evidenceEndpoints,
    trafficEndpoints,
    ruleEndpoints,
    auditEndpoints,
  ];
  return [
    accessFeature(runtime, gate),
    {
      endpoints: areas.flatMap((endpointsOf) => endpointsOf(runtime)),
      views: [blacklistView, evidenceView, trafficView(runtime)],
    },
  ];
}

function accessFeature(runtime: Runtime, gate: Gate): Feature {
  const prepareAdmin = firstAdmin(runtime);
  let watching: Repeating | undefined;
  return {
    endpoints: [
      ...sessionEndpoints(runtime, gate, prepareAdmin),
      ...accountEndpoints(runtime, gate),
      ...tokenEndpoints(runtime, gate),
    ],
    async start() {
      for (const warning of weakSecrets(runtime.settings)) runtime.log.warn(warning);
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
