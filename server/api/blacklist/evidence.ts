// The user's id is a query parameter here, since the ids "." and ".." cannot be written in a path.
import { z } from 'zod';
import { columnTitles } from '@/lib/messages/columns';
import { evidenceSchema, type UserClicksRow, userClicksRowSchema } from '@/lib/schemas/blacklist';
import { namedColumns } from '@/server/export/columns';
import { pageSchema, tableParams } from '@/server/export/params';
import { answerTable, pagesOf } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { view } from '@/server/live/view';
import type { Runtime } from '@/server/runtime';
import { getEvidence, listUserClicks } from '@/server/store/blacklist/evidence';
import { EXPIRY_REFRESH_MS } from './blacklist';
import { userId } from '@/server/api/fields';

const path = '/api/v1/evidence';

const CLICK_COLUMNS = namedColumns<UserClicksRow>(columnTitles.evidence);

export const evidenceView = view({
  name: 'evidence',
  access: 'desk',
  params: z.strictObject({ userId }),
  refreshMs: EXPIRY_REFRESH_MS,
  pauseMs: 500,
  load: (db, params) => getEvidence(db, params.userId),
});

export function evidenceEndpoints({ store }: Runtime): Endpoint[] {
  return [
    endpoint({
      method: 'GET',
      path,
      access: 'desk',
      summary: "A user's block, latest clicks and earlier blocks",
      query: z.object({ userId }),
      returns: evidenceSchema,
      handle: ({ query }) => store.read((db) => getEvidence(db, query.userId)),
    }),
    endpoint({
      method: 'GET',
      path: `${path}/clicks`,
      access: 'desk',
      summary: "All of a user's clicks by day and ad",
      query: z.object({ ...tableParams, userId }),
      returns: pageSchema(userClicksRowSchema),
      handle: async ({ query }) =>
        answerTable(query, {
          name: 'user-clicks',
          columns: CLICK_COLUMNS,
          page: pagesOf(await store.read((db) => listUserClicks(db, query.userId))),
        }),
    }),
  ];
}
