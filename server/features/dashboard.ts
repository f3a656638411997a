import { MINUTE_MS } from '@/lib/days';
import { changesEndpoint } from '@/server/api/changes/changes';
import { activityEndpoints } from '@/server/api/click-log/activity';
import { clickLogEndpoints } from '@/server/api/click-log/click-log';
import { breakdownEndpoint } from '@/server/api/dashboard/breakdown';
import { trafficEndpoint } from '@/server/api/dashboard/invalid-traffic';
import { pageTableEndpoints } from '@/server/api/dashboard/page-tables';
import { reportEndpoint } from '@/server/api/dashboard/report';
import { seriesEndpoint } from '@/server/api/dashboard/series';
import { storedTableEndpoints } from '@/server/api/dashboard/stored-tables';
import { warmCache } from '@/server/click-log/cache/warm';
import { ClickLog } from '@/server/click-log/click-log';
import { keepSums } from '@/server/dashboard/keep-sums';
import { dashboardViews } from '@/server/dashboard/views';
import type { Feature } from '@/server/feature';
import { repeating } from '@/server/jobs/repeating';
import type { Runtime } from '@/server/runtime';
import { sampleBlocked } from '@/server/store/dashboard/blocked-samples';

const WARM_MS = 20_000;

export function dashboardFeatures(runtime: Runtime): Feature[] {
  const { store, settings } = runtime;
  const readers = { store, clickLog: new ClickLog(settings) };
  return [
    {
      endpoints: [
        ...storedTableEndpoints(readers),
        breakdownEndpoint(readers),
        changesEndpoint(readers),
        reportEndpoint(readers),
        seriesEndpoint(readers),
        trafficEndpoint(readers),
        ...pageTableEndpoints(readers),
        ...clickLogEndpoints(readers),
        ...activityEndpoints(readers),
      ],
      views: dashboardViews(readers),
      stop: () => readers.clickLog.close(),
    },
    repeating(runtime, MINUTE_MS, () => store.write((db) => sampleBlocked(db, Date.now()))),
    repeating(runtime, WARM_MS, (signal) => warmCache(readers, settings.DATA_DIR, { signal })),
    repeating(runtime, 5 * MINUTE_MS, (signal) => keepSums(store, { signal })),
  ];
}
