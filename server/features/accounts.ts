import { firstAdmin } from '@/server/access/first-admin';
import type { Gate } from '@/server/access/gate';
import { RECHECK_MS } from '@/server/access/known-callers';
import { weakSecrets } from '@/server/access/weak-secrets';
import { accountEndpoints } from '@/server/api/accounts/accounts';
import { companySignInEndpoints } from '@/server/api/accounts/company-sign-in';
import { sessionEndpoints } from '@/server/api/accounts/session';
import { tokenEndpoints } from '@/server/api/accounts/tokens';
import type { Feature } from '@/server/feature';
import { repeating } from '@/server/jobs/repeating';
import type { Runtime } from '@/server/runtime';

export function accountFeatures(runtime: Runtime, gate: Gate): Feature[] {
  const prepareAdmin = firstAdmin(runtime);
  return [
    {
      endpoints: [
        ...sessionEndpoints(runtime, gate, prepareAdmin),
        ...companySignInEndpoints(runtime, gate, prepareAdmin),
        ...accountEndpoints(runtime, gate),
        ...tokenEndpoints(runtime, gate),
      ],
      async start() {
        for (const warning of weakSecrets(runtime.settings)) runtime.log.warn(warning);
        // With the database down, the loop below says so and tries again.
        await prepareAdmin().catch(() => {});
      },
    },
    repeating(runtime, RECHECK_MS, async () => {
      await prepareAdmin();
      await gate.recheck();
    }),
  ];
}
