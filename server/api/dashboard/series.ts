import { z } from 'zod';
import { formatDay, parseDay } from '@/lib/days';
import { COMPARED, type Interval, INTERVALS, type TrendsData } from '@/lib/views/dashboard';
import type { Readers } from '@/server/click-log/log-query';
import { madeOnDemand } from '@/server/columns/sliceable';
import { type Parsed, trendsParams } from '@/server/dashboard/params';
import { daysOf, Reports } from '@/server/dashboard/report';
import type { TableOptions } from '@/server/dashboard/stored-tables';
import type { DayLimits } from '@/server/dashboard/time-axis';
import { loadTrends } from '@/server/dashboard/trends';
import { pagesOf, summing } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { answerStoredTable, reportParams, reportSchema } from './answer-table';
import { type FieldRow, fieldsOf, flatten, rowSchema, titled } from './fields';

const DAY_LIMITS: DayLimits = { minute: 62, hour: 400, day: 3700, week: 3700, month: 3700 };

export function seriesEndpoint(readers: Readers): Endpoint {
  const { calendar } = readers.store;

  function load(given: Parsed<typeof trendsParams>, { scope, signal }: TableOptions): Promise<TrendsData> {
    const now = Date.now();
    const { from, to } = daysOf(given, calendar.dayOf(now));
    const params = { ...given, interval: given.interval ?? (given.start ? undefined : defaultInterval(to - from + 1)) };
    return new Reports(readers, { scope, filter: params, now }, { signal }).runOnce((report) =>
      loadTrends(report, params, DAY_LIMITS),
    );
  }

  const row = rowSchema(['localTime', 'minute', 'clicks', 'filtered'], COMPARED.flatMap(fieldsOf));
  return endpoint({
    method: 'GET',
    path: '/api/v1/series',
    access: 'reports',
    summary: 'A few ads, provinces or labels over time, with quiet times as zero',
    query: z.object({ ...trendsParams, ...reportParams }),
    returns: reportSchema(row, {
      excluded: z
        .array(z.string())
        .optional()
        .describe('Those in "compare" that a filter rules out. They have no rows.'),
    }),
    async handle(call) {
      let excluded: string[] = [];
      const answer = await answerStoredTable(call, async (options) => {
        const { series, total, scope, excluded: leftOut } = await load(call.query, options);
        excluded = leftOut.map(({ key }) => key);
        const { length } = total.points;
        function rowAt(index: number): FieldRow {
          const line = series[Math.floor(index / length)]!;
          const { time, counted, filtered } = line.points[index % length]!;
          const localTime = `${formatDay(calendar.dayOf(time))} ${calendar.clockOf(time)}`;
          const minute = new Date(time).toISOString();
          return { localTime, minute, ...flatten(line, call.query.lang), clicks: counted, filtered };
        }
        return {
          name: 'series',
          days: { from: parseDay(scope.from)!, to: parseDay(scope.to)! },
          columns: titled(['localTime', 'minute', ...fieldsOf(call.query.by), 'clicks', 'filtered']),
          page: pagesOf(madeOnDemand(series.length * length, rowAt)),
          addUp: summing<FieldRow>('clicks', 'filtered'),
          incompleteDays: async () => [...scope.minutesPruned, ...scope.logIncomplete],
        };
      });
      return answer instanceof Response || excluded.length === 0 ? answer : { ...answer, excluded };
    },
  });
}

/** One day has none, so that today still means its latest minutes. */
function defaultInterval(days: number): Interval | undefined {
  if (days === 1) return undefined;
  return INTERVALS.find((interval) => days <= DAY_LIMITS[interval]) ?? 'day';
}
