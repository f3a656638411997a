import { z } from 'zod';
import { EVERYTHING } from '@/lib/access';
import { columnTitles } from '@/lib/messages/columns';
import { activitySchema, type EvidenceRow, evidenceRowSchema } from '@/lib/schemas/activity';
import { loadActivity, type Subject } from '@/server/activity/activity';
import { maskIp, maskUser } from '@/server/activity/mask';
import { clickTable } from '@/server/api/click-log/click-table';
import { clickParams } from '@/server/api/click-log/click-log';
import { answerStoredTable, incompleteDaysSchema } from '@/server/api/dashboard/answer-table';
import { openLogQuery, type Readers } from '@/server/click-log/log-query';
import { daysOf } from '@/server/dashboard/report';
import { AppError } from '@/server/errors';
import { namedColumns } from '@/server/export/columns';
import { pageSchema, tableParams } from '@/server/export/params';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { flag } from '@/server/settings/fields';

const path = '/api/v1/activity';
const params = z.object(clickParams).pick({ range: true, from: true, to: true, userId: true, ip: true });
const EVIDENCE_COLUMNS = namedColumns<EvidenceRow>(
  Object.fromEntries(evidenceRowSchema.keyof().options.map((key) => [key, columnTitles.clickLog[key]])),
);

function subjectOf({ userId, ip }: z.output<typeof params>): Subject {
  if ((userId === undefined) === (ip === undefined)) throw new AppError('bad_request', 'Give either userId or ip.');
  return userId === undefined ? { column: 'ip', value: ip! } : { column: 'userId', value: userId };
}

function masked(row: EvidenceRow): EvidenceRow {
  return { ...row, userId: maskUser(row.userId), ip: row.ip && maskIp(row.ip) };
}

export function activityEndpoints(readers: Readers): Endpoint[] {
  const { store } = readers;
  return [
    endpoint({
      method: 'GET',
      path,
      access: 'desk',
      summary: 'The clicks of one user or one IP: their timeline, the gaps between them, their ads, and past blocks',
      query: params,
      returns: activitySchema,
      async handle({ query, response }) {
        const subject = subjectOf(query);
        const left = new AbortController();
        response.once('close', () => left.abort());
        const days = daysOf(query, store.calendar.dayOf(Date.now()));
        const log = await openLogQuery(readers, EVERYTHING, {}, { days }, { signal: left.signal });
        return loadActivity(store, log, subject).finally(log.close);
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
        const { query } = call;
        subjectOf(query);
        return answerStoredTable<EvidenceRow>(call, (options) => {
          const clicks = clickTable(readers, query, options);
          return {
            name: 'evidence',
            columns: EVIDENCE_COLUMNS,
            incompleteDays: clicks.incompleteDays,
            async page(cursor, limit) {
              const page = await clicks.page(cursor, limit);
              // The schema leaves out the fields that an advertiser must not get.
              const rows = page.rows.map((click) => evidenceRowSchema.parse(click));
              return { rows: query.masked ? rows.map(masked) : rows, next: page.next };
            },
          };
        });
      },
    }),
  ];
}
