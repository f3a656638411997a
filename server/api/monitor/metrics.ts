import { AppError } from '@/server/errors';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { TrackingLinks } from '@/server/links/tracking-links';
import { readWithDeadline } from '@/server/monitor/deadline';
import { loadPipelineReport } from '@/server/monitor/report';
import type { Runtime } from '@/server/runtime';
import { getTotals } from '@/server/store/batch/batch-log';
import { countBlocked } from '@/server/store/blacklist/blocked-now';
import { withoutCorrections } from '@/server/store/corrections/changes';
import { sumCorrectionsByKind } from '@/server/store/corrections/reports';
import { getRuleTotals } from '@/server/store/monitor/batches';

export function metricsEndpoint({ store, pipeline }: Runtime, links: TrackingLinks | undefined): Endpoint {
  const readFigures = readWithDeadline(store, async (db) => ({
    ...(await loadPipelineReport(db)),
    // A counter must never fall, so these go on counting first verdicts.
    totals: await withoutCorrections(db, await getTotals(db)),
    corrections: await sumCorrectionsByKind(db),
    blockedUsers: await countBlocked(db),
    filteredByRule: await getRuleTotals(db),
  }));
  return endpoint({
    method: 'GET',
    path: '/metrics',
    access: 'reports',
    summary: "The pipeline's figures for Prometheus; it answers while the database is down too",
    async handle() {
      const { metricsResponse } = await import('@/server/monitor/metrics');
      const figures = await readFigures().catch((error: unknown) => {
        if (error instanceof AppError) return null;
        throw error;
      });
      return metricsResponse(figures, pipeline.backlog, links);
    },
  });
}
