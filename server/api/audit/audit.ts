import { z } from 'zod';
import { mayAccess } from '@/lib/access';
import { AUDIT_ACTIONS, DESK_ACTIONS } from '@/lib/audit';
import { columnTitles } from '@/lib/messages/columns';
import { type AuditRow, auditRowSchema } from '@/lib/schemas/audit';
import { forbidden } from '@/server/access/gate';
import { namedColumns } from '@/server/export/columns';
import { dayParams, decodeCursor, pageOf, pageSchema, resolveDays, tableParams } from '@/server/export/params';
import { answerTable } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import { flag } from '@/server/settings/fields';
import { listAudit } from '@/server/store/audit/list-audit';

const COLUMNS = namedColumns<AuditRow>(columnTitles.audit, { details: (row) => JSON.stringify(row.details) });

export function auditEndpoints({ store }: Runtime): Endpoint[] {
  const { calendar } = store;
  return [
    endpoint({
      method: 'GET',
      path: '/api/v1/audit',
      access: 'desk',
      summary: 'The audit log, newest first. An analyst gets the entries of the fraud desk',
      query: z.object({
        ...tableParams,
        from: dayParams.from.describe('The first day, yyyy-MM-dd. By default there is none.'),
        to: dayParams.to.describe('The last day, yyyy-MM-dd. By default there is none.'),
        action: z.enum(AUDIT_ACTIONS).optional(),
        subject: z.string().optional().describe('The whole user id, or the name of the account, token or webhook.'),
        actor: z.string().optional(),
        byPeople: flag.optional().describe('Leave out what the rules did by themselves.'),
      }),
      returns: pageSchema(auditRowSchema),
      handle({ query, caller }) {
        const allowed = mayAccess(caller, 'admin') ? undefined : DESK_ACTIONS;
        if (query.action && allowed?.includes(query.action) === false) throw forbidden({ access: 'admin' });
        const days = resolveDays(query, calendar.dayOf(Date.now()));
        const filter = {
          actions: query.action ? [query.action] : allowed,
          subject: query.subject,
          actor: query.actor,
          byPeople: query.byPeople,
          since: query.from ? calendar.startOf(days.from) : undefined,
          until: query.to ? calendar.startOf(days.to + 1) : undefined,
        };
        return answerTable(query, {
          name: 'audit',
          columns: COLUMNS,
          async page(cursor, limit) {
            const beforeId = decodeCursor(cursor, z.int());
            const rows = await store.read((db) => listAudit(db, { ...filter, beforeId, limit: limit + 1 }));
            return pageOf(rows, limit, (row) => row.id);
          },
        });
      },
    }),
  ];
}
