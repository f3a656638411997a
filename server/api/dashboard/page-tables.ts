// The pages' rankings with all their rows. They take the params of the page's view and share its code.
import { z } from 'zod';
import { TOP_ORDERS } from '@/lib/views/dashboard';
import type { Filter } from '@/lib/views/filter';
import type { Readers } from '@/server/click-log/log-query';
import { nameOrder } from '@/server/dashboard/arrange-rows';
import { loadRising } from '@/server/dashboard/comparison';
import { filterParams, topParams } from '@/server/dashboard/params';
import { datesWithin, type Report, Reports } from '@/server/dashboard/report';
import { loadTop } from '@/server/dashboard/top';
import { AppError } from '@/server/errors';
import { pagesOf, summing } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { answerStoredTable, reportParams, type ReportQuery, reportSchema } from './answer-table';
import { type Field, type FieldRow, fieldsOf, flatten, rowSchema, titled } from '@/server/dashboard/fields';

interface PageTable<Params> {
  name: string;
  summary: string;
  query: z.ZodType<Params>;
  keys: Field[];
  summed: Field[];
  /** Null when the rows are not about the days of the filter. */
  days?: null;
  load(report: Report, params: Params): Promise<FieldRow[]>;
}

export function pageTableEndpoints(readers: Readers): Endpoint[] {
  function route<Params extends Filter & ReportQuery>(table: PageTable<Params>): Endpoint {
    const { name, summary, query, keys, summed, days, load } = table;
    return endpoint({
      method: 'GET',
      path: `/api/v1/${name}`,
      access: 'reports',
      forAdvertisers: true,
      summary,
      query,
      returns: reportSchema(rowSchema(keys)),
      handle: (call) =>
        answerStoredTable(call, ({ scope, signal }) =>
          new Reports(readers, { scope, filter: call.query, now: Date.now() }, { signal }).runOnce(async (report) => {
            const page = pagesOf(await load(report, call.query));
            const incompleteDays = async (): Promise<string[]> => datesWithin(report.lacking.clickLog, report.days);
            return { name, days, columns: titled(keys), page, addUp: summing<FieldRow>(...summed), incompleteDays };
          }),
        ),
    });
  }

  return [
    route({
      name: 'leaders',
      summary: "Each province's most clicked ads over the whole range",
      query: z.object({
        ...topParams,
        sort: z.enum(TOP_ORDERS).default('clicks').describe('The order of the provinces.'),
        ...reportParams,
      }),
      keys: ['province', 'rank', ...fieldsOf('ad'), 'clicks', 'tied', 'previousRank'],
      summed: ['clicks'],
      async load(report, { n, sort, lang }) {
        const { provinces } = await loadTop(report, { n });
        return (sort === 'name' ? provinces.toSorted(nameOrder(lang)) : provinces).flatMap(({ province, ads }) =>
          ads.map(({ ad, rank, counted, tied, previousRank }) => ({
            ...flatten({ province, ad }, lang),
            ...{ rank, clicks: counted, tied, previousRank },
          })),
        );
      },
    }),
    route({
      name: 'rising',
      summary: 'The ads that gained clicks in the last five minutes',
      query: z.object({ ...filterParams, ...reportParams }),
      keys: [...fieldsOf('ad'), 'recent', 'before'],
      summed: ['recent', 'before'],
      days: null,
      async load(report, params) {
        if (!report.includesToday)
          throw new AppError('bad_request', 'This table cannot apply range here; leave that out.');
        const { rows } = await loadRising(report, { ...params, allFilters: true }, Infinity);
        return rows.map(({ ad, recent, before }) => ({ ...flatten({ ad }, params.lang), recent, before }));
      },
    }),
  ];
}
