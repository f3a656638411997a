// The click log's two routes, preset for one user or one address.
import { z } from 'zod';
import { columnTitles } from '@/lib/messages/columns';
import { clickSummarySchema, loggedClickSchema } from '@/lib/schemas/click-log';
import { answerStoredTable, incompleteDaysSchema } from '@/server/api/dashboard/answer-table';
import type { Readers } from '@/server/click-log/log-query';
import { maskIp, shortenUser } from '@/server/dashboard/click-log/mask';
import { AppError } from '@/server/errors';
import { namedColumns } from '@/server/export/columns';
import { pageSchema, tableParams } from '@/server/export/params';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { flag } from '@/server/settings/fields';
import { answerSummary, clickParams } from './click-log';
import { clickTable } from './click-table';

const path = '/api/v1/activity';
const params = z.object(clickParams).pick({ range: true, from: true, to: true, userId: true, ip: true });

const evidenceRowSchema = loggedClickSchema.pick({
  time: true,
  adId: true,
  adName: true,
  province: true,
  city: true,
  userId: true,
  ip: true,
  verdict: true,
});
type EvidenceRow = z.infer<typeof evidenceRowSchema>;

const EVIDENCE_COLUMNS = namedColumns<EvidenceRow>(
  Object.fromEntries(evidenceRowSchema.keyof().options.map((key) => [key, columnTitles.clickLog[key]])),
);

function requireSubject({ userId, ip }: z.output<typeof params>): void {
  if ((userId === undefined) === (ip === undefined)) throw new AppError('bad_request', 'Give either userId or ip.');
}

function shortened(row: EvidenceRow): EvidenceRow {
  return { ...row, userId: shortenUser(row.userId), ip: row.ip && maskIp(row.ip) };
}

export function activityEndpoints(readers: Readers): Endpoint[] {
  return [
    endpoint({
      method: 'GET',
      path,
      access: 'desk',
      summary: 'The clicks of one user or one IP: their timeline, the gaps between them, their ads, and past blocks',
      query: params,
      returns: clickSummarySchema,
      async handle(call) {
        requireSubject(call.query);
        return answerSummary(readers, call.query, call);
      },
    }),
    endpoint({
      method: 'GET',
      path: `${path}/evidence`,
      access: 'desk',
      summary: "The clicks of one user or one IP on one advertiser's ads, to send to that advertiser",
      query: params.extend({
        advertiser: z.string({ error: 'is needed' }).trim().min(1, 'is needed'),
        masked: flag.default(true).describe('Hide most of each user id and the end of each IP.'),
        ...tableParams,
      }),
      returns: pageSchema(evidenceRowSchema).extend({ incompleteDays: incompleteDaysSchema }),
      handle(call) {
        const { masked, ...request } = call.query;
        requireSubject(request);
        return answerStoredTable<EvidenceRow>(call, (options) => {
          const clicks = clickTable(readers, request, options);
          return {
            name: 'evidence',
            columns: EVIDENCE_COLUMNS,
            incompleteDays: clicks.incompleteDays,
            async page(cursor, limit) {
              const page = await clicks.page(cursor, limit);
              // The schema leaves out the fields that an advertiser must not get.
              const rows = page.rows.map((click) => evidenceRowSchema.parse(click));
              return { rows: masked ? rows.map(shortened) : rows, next: page.next };
            },
          };
        });
      },
    }),
  ];
}
