import { z } from 'zod';
import { formatDay, parseDay } from '@/lib/days';
import { byName } from '@/lib/fields';
import { CONVERSION_FIGURES, conversionFiguresOf, conversionRateOf, figureNamed } from '@/lib/measures';
import { sumAmounts } from '@/lib/money';
import { COMPARED, type Interval, INTERVALS, type Series, type TrendsData } from '@/lib/views/dashboard';
import { sumCounts } from '@/lib/views/rows';
import type { Readers } from '@/server/click-log/log-query';
import { madeOnDemand } from '@/server/columns/sliceable';
import { type Parsed, trendsParams } from '@/server/dashboard/params';
import { daysOf, Reports } from '@/server/dashboard/report';
import type { TableOptions } from '@/server/dashboard/stored-tables';
import type { DayLimits } from '@/server/dashboard/time-axis';
import { loadTrends } from '@/server/dashboard/trends';
import { pagesOf } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { answerStoredTable, reportParams, reportSchema } from './answer-table';
import { type FieldRow, fieldsOf, flatten, rowSchema, titled } from '@/server/dashboard/fields';

const DAY_LIMITS: DayLimits = { minute: 62, hour: 400, day: 3700, week: 3700, month: 3700 };

const MONEY = ['spend', 'costPerClick'] as const;

export function seriesEndpoint(readers: Readers): Endpoint {
  const { calendar } = readers.store;

  function load(given: Parsed<typeof trendsParams>, { scope, signal }: TableOptions): Promise<TrendsData> {
    const now = Date.now();
    const { from, to } = daysOf(given, calendar.dayOf(now));
    const params = { ...given, interval: given.interval ?? (given.start ? undefined : defaultInterval(to - from + 1)) };
    return new Reports(readers, { scope, filter: params, now }, { signal }).runOnce((report) =>
      loadTrends(report, { ...params, spend: true, conversions: true }, DAY_LIMITS),
    );
  }

  const row = rowSchema(
    ['localTime', 'minute', 'clicks', 'filtered'],
    [...COMPARED.flatMap(fieldsOf), ...MONEY, ...CONVERSION_FIGURES],
  );
  return endpoint({
    method: 'GET',
    path: '/api/v1/series',
    access: 'reports',
    forAdvertisers: true,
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
        const hasSpend = total.spend !== undefined;
        const ofConversions = conversionFiguresOf(total, false);
        function rowAt(index: number): FieldRow {
          const line = series[Math.floor(index / length)]!;
          const point = { impressions: 0, ...line.points[index % length]! };
          const { time, counted, filtered, spend, costPerClick } = point;
          const localTime = `${formatDay(calendar.dayOf(time))} ${calendar.clockOf(time)}`;
          const minute = new Date(time).toISOString();
          const converted = byName(ofConversions, (name) => figureNamed(name).of(point, point) ?? null) as FieldRow;
          const money = hasSpend && { spend, costPerClick };
          return {
            localTime,
            minute,
            ...flatten(line, call.query.lang),
            clicks: counted,
            filtered,
            ...money,
            ...converted,
          };
        }
        return {
          name: 'series',
          days: { from: parseDay(scope.from)!, to: parseDay(scope.to)! },
          columns: titled([
            'localTime',
            'minute',
            ...fieldsOf(call.query.by),
            'clicks',
            'filtered',
            ...(hasSpend ? MONEY : []),
            ...ofConversions,
          ]),
          page: pagesOf(madeOnDemand(series.length * length, rowAt)),
          totals: async () => ({
            ...totalsOf(series, hasSpend && readers.store.currency, scope.logIncomplete.length > 0),
            ...(ofConversions.length > 0 && conversionTotalsOf(series, readers.store.currency)),
          }),
          incompleteDays: async () => [...scope.minutesPruned, ...scope.logIncomplete],
        };
      });
      return answer instanceof Response || excluded.length === 0 ? answer : { ...answer, excluded };
    },
  });
}

function totalsOf(series: Series[], currency: string | false, isIncomplete: boolean): FieldRow {
  const { counted, filtered } = sumCounts(series);
  if (!currency) return { clicks: counted, filtered };
  const amounts = series.map(({ spend }) => spend);
  return { clicks: counted, filtered, spend: isIncomplete ? null : sumAmounts(amounts, currency) };
}

function conversionTotalsOf(series: Series[], currency: string): FieldRow {
  const conversions = series.reduce((sum, line) => sum + line.conversions!, 0);
  const amounts = series.map(({ revenue }) => revenue);
  const conversionRate = conversionRateOf({ ...sumCounts(series), conversions });
  return { conversions, conversionRate, revenue: sumAmounts(amounts, currency) };
}

/** One day has none, so that today still means its latest minutes. */
function defaultInterval(days: number): Interval | undefined {
  if (days === 1) return undefined;
  return INTERVALS.find((interval) => days <= DAY_LIMITS[interval]) ?? 'day';
}
