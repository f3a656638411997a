import { MINUTE_MS } from '@/lib/days';
import { catalogueEndpoints } from '@/server/api/dashboard/catalogue';
import { pageTableEndpoints } from '@/server/api/dashboard/page-tables';
import { storedTableEndpoints } from '@/server/api/dashboard/stored-tables';
import { sumWeeks } from '@/server/dashboard/sum-weeks';
import { dashboardViews } from '@/server/dashboard/views';
import { every, type Repeating } from '@/server/every';
import type { Feature } from '@/server/feature';
import type { Runtime } from '@/server/runtime';
import { sampleBlocked } from '@/server/store/reports/blocked-samples';

export function dashboardFeatures({ store, log }: Runtime): Feature[] {
  let chores: Repeating[] = [];
  return [
    {
      endpoints: [...storedTableEndpoints(store), ...pageTableEndpoints(store), ...catalogueEndpoints(store)],
      views: dashboardViews(store.calendar),
      start() {
        chores = [
          every(MINUTE_MS, log, () => store.write((db) => sampleBlocked(db, Date.now()))),
          every(5 * MINUTE_MS, log, (signal) => sumWeeks(store, { signal })),
        ];
      },
      async stop() {
        await Promise.all(chores.map((chore) => chore.stop()));
      },
    },
  ];
}
