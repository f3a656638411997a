import { z } from 'zod';
import { StoreUnavailable } from '@/server/errors';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { TrackingLinks } from '@/server/links/tracking-links';
import { readWithDeadline } from '@/server/monitor/deadline';
import type { Runtime } from '@/server/runtime';
import { getTotals } from '@/server/store/batch/batch-log';

/** A failed write counts against readiness for this long, or until a batch is committed. */
const DISK_FAILURE_MS = 30_000;

export function healthEndpoints({ store, settings }: Runtime, links: TrackingLinks | undefined): Endpoint[] {
  let diskFailedAt = -Infinity;
  store.events.on('diskFailure', () => (diskFailedAt = performance.now()));
  store.events.on('commit', () => (diskFailedAt = -Infinity));
  const probeStore = readWithDeadline(store, async (db) => {
    await getTotals(db);
    return { readOnly: await store.isReadOnly(db), isDiskFull: await store.isDiskFull() };
  });
  return [
    endpoint({
      method: 'GET',
      path: '/healthz',
      access: 'public',
      summary: 'Whether the process is alive',
      returns: z.object({ status: z.literal('alive') }),
      handle: async () => ({ status: 'alive' as const }),
    }),
    endpoint({
      method: 'GET',
      path: '/readyz',
      access: 'public',
      summary:
        'Whether the instance can serve: 503 while its database does not answer, is read-only or has a full disk',
      returns: z.object({ status: z.literal('ready') }),
      async handle() {
        // A load balancer must go on sending visitors to it during an outage.
        if (settings.INSTANCE_ROLE === 'links' && links?.book.isLoaded) return { status: 'ready' as const };
        // Anyone may ask, so the answer leaves out where the database is.
        const { readOnly, isDiskFull } = await probeStore().catch((error: unknown) => {
          throw new StoreUnavailable('The database does not answer; the server log has the cause.', error);
        });
        if (readOnly) throw new StoreUnavailable('The database is read-only, so no clicks can be counted.');
        if (isDiskFull || performance.now() - diskFailedAt < DISK_FAILURE_MS) {
          throw new StoreUnavailable("The database's disk is full or failing, so no clicks can be counted.");
        }
        return { status: 'ready' as const };
      },
    }),
  ];
}
