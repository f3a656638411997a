import { z } from 'zod';
import { explainingPage } from '@/lib/alerts';
import type { Language } from '@/lib/i18n/language';
import { columnTitles } from '@/lib/messages/columns';
import { type Alert, alertSchema } from '@/lib/schemas/alerts';
import { checkAlerts } from '@/server/alerts/check';
import { describeTopic } from '@/server/alerts/wording';
import { namedColumns } from '@/server/export/columns';
import { decodeCursor, pageOf, pageSchema, tableParams } from '@/server/export/params';
import { answerTable } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import { listAlerts, type StoredAlert } from '@/server/store/alerts/alerts';

const COLUMNS = namedColumns<Alert>(columnTitles.alerts, {
  deliveries: ({ deliveries }) => deliveries.map(({ webhook, status }) => `${webhook}: ${status}`).join('; '),
});

function toAlert({ id, raisedAt, finding, deliveries }: StoredAlert, language: Language): Alert {
  return {
    id,
    kind: finding.kind,
    raisedAt: new Date(raisedAt).toISOString(),
    adId: 'adId' in finding ? finding.adId : null,
    text: describeTopic(finding, language),
    link: explainingPage(finding),
    deliveries,
  };
}

export function alertHistoryEndpoints(runtime: Runtime): Endpoint[] {
  return [
    endpoint({
      method: 'GET',
      path: '/api/v1/alerts',
      access: 'admin',
      summary: 'The alerts of the last 90 days, newest first',
      query: z.object(tableParams),
      returns: pageSchema(alertSchema),
      handle: ({ query }) =>
        answerTable(query, {
          name: 'alerts',
          columns: COLUMNS,
          async page(cursor, limit) {
            const beforeId = decodeCursor(cursor, z.int32());
            const stored = await runtime.store.read((db) => listAlerts(db, beforeId, limit + 1));
            const alerts = stored.map((alert) => toAlert(alert, query.lang));
            return pageOf(alerts, limit, ({ id }) => id);
          },
        }),
    }),
    endpoint({
      method: 'POST',
      path: '/api/v1/alerts/check',
      access: 'admin',
      summary: 'Check the alert rules now, without waiting for the next round',
      returns: z.object({ raised: z.int() }),
      handle: async () => ({ raised: await checkAlerts(runtime, Date.now()) }),
    }),
  ];
}
