import { z } from 'zod';
import { FILTER_NAMES, type FilterName } from '@/lib/corrections';
import { formatDay } from '@/lib/days';
import { BREAKDOWNS } from '@/lib/dimensions';
import type { TrafficFigures, TrafficGroup } from '@/lib/invalid-traffic';
import { FIGURES } from '@/lib/measures';
import { columnTitles } from '@/lib/messages/columns';
import { commonMessages } from '@/lib/messages/common';
import { invalidTrafficMessages } from '@/lib/messages/invalid-traffic';
import { sumAmounts } from '@/lib/money';
import { type TrafficRow, trafficRowSchema } from '@/lib/schemas/invalid-traffic';
import type { Days } from '@/lib/views/filter';
import { invalidRate } from '@/lib/views/rows';
import type { Readers } from '@/server/click-log/log-query';
import { mapInTurns } from '@/server/columns/sliceable';
import {
  addSpend,
  addTraffic,
  findIncompleteDays,
  isByDay,
  nameTraffic,
  noTraffic,
  sortKeyOf,
  sumTraffic,
  toTrafficRow,
  trafficChunks,
} from '@/server/dashboard/invalid-traffic';
import { trafficParams } from '@/server/dashboard/params';
import { daysOf, type Report, Reports } from '@/server/dashboard/report';
import { daysAfter, keyedPages } from '@/server/dashboard/row-paging';
import { amountCell, type Column, namedColumns } from '@/server/export/columns';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { answerStoredTable, reportParams, reportSchema } from './answer-table';
import { fieldsOf, flatten, rowSchema, titleOf } from '@/server/dashboard/fields';

/** The groupings whose rows are named by the fields that every row has. */
const LABELS: Partial<Record<TrafficGroup, string[]>> = {
  ad: ['adId', 'name', 'advertiser'],
  advertiser: ['advertiser'],
  day: ['date'],
  ad_day: ['date', 'adId', 'name', 'advertiser'],
};

const { zh } = invalidTrafficMessages;
const common = commonMessages.zh;
/** Programs read the CSV by position, so each new column goes at its end. */
const [RULES_BEFORE_COUNTED, RULES_BEFORE_BILLABLE] = [5, 9];
const ruleTitles = (names: FilterName[]): Record<string, string> =>
  Object.fromEntries(names.map((name) => [name, zh.rules[name]]));
const FIGURE_COLUMNS = namedColumns<TrafficRow>(
  {
    gross: zh.gross,
    filtered: common.filtered,
    ...ruleTitles(FILTER_NAMES.slice(0, RULES_BEFORE_COUNTED)),
    counted: common.counted,
    owed: zh.owed,
    incomplete: zh.incomplete,
    ...ruleTitles(FILTER_NAMES.slice(RULES_BEFORE_COUNTED, RULES_BEFORE_BILLABLE)),
    billable: FIGURES.billable.title.zh,
    ...ruleTitles(FILTER_NAMES.slice(RULES_BEFORE_BILLABLE)),
  },
  Object.fromEntries(FILTER_NAMES.map((rule) => [rule, (row: TrafficRow) => row.byRule[rule]])),
);

const SPEND_COLUMN: Column<TrafficRow> = {
  key: 'spend',
  title: { en: 'spend', zh: FIGURES.spend.title.zh },
  value: ({ spend }) => amountCell(spend),
};

const RATE_COLUMN: Column<TrafficRow> = {
  key: 'invalidRate',
  title: FIGURES.invalidRate.title,
  value: ({ counted, filtered }) => invalidRate({ counted, filtered }),
};

/** People get the invalid rate, and only the rules that filtered something. */
async function readableColumns(report: Report, days: Days): Promise<Column<TrafficRow>[]> {
  const { byRule } = addTraffic(noTraffic(), (await sumTraffic(report, [], false, days))[0] ?? {});
  const isRule = ({ key }: Column<TrafficRow>): boolean => key in byRule;
  const [gross, filtered, ...rest] = FIGURE_COLUMNS.filter((column) => !isRule(column));
  const rules = FIGURE_COLUMNS.filter((column) => isRule(column) && byRule[column.key as FilterName] !== 0);
  return [gross!, filtered!, RATE_COLUMN, ...rules, ...rest];
}

function labelColumns(by: TrafficGroup): Column<TrafficRow>[] {
  const labels = LABELS[by];
  if (labels) return namedColumns<TrafficRow>(columnTitles.invalidTraffic).filter(({ key }) => labels.includes(key));
  return fieldsOf(by as (typeof BREAKDOWNS)[number]).map((key) => ({ key, title: { en: key, zh: titleOf(key).zh } }));
}

export function trafficEndpoint(readers: Readers): Endpoint {
  const others = rowSchema([], BREAKDOWNS.filter((by) => !LABELS[by]).flatMap(fieldsOf));
  return endpoint({
    method: 'GET',
    path: '/api/v1/invalid-traffic',
    access: 'reports',
    forAdvertisers: true,
    summary: 'Gross, filtered, counted, owed and billable clicks',
    query: z.object({ ...reportParams, ...trafficParams }),
    returns: reportSchema(trafficRowSchema.extend(others.shape)),
    handle: (call) =>
      answerStoredTable<TrafficRow>(call, async ({ scope, ...options }) => {
        const { by, lang } = call.query;
        const now = Date.now();
        const days = daysOf(call.query, readers.store.calendar.dayOf(now));
        const reports = new Reports(readers, { scope, filter: call.query, now }, options);
        const currency = await reports.run((report) => report.currency());
        const figures = call.query.readable
          ? await reports.run((report) => readableColumns(report, days))
          : FIGURE_COLUMNS;
        return {
          name: `invalid-traffic-${formatDay(days.from)}-${formatDay(days.to)}`,
          columns: [...labelColumns(by), ...figures, ...(currency ? [SPEND_COLUMN] : [])],
          page: keyedPages(reports, async function* (report, after, endsChunk) {
            if (endsChunk && !isByDay(by)) return;
            for await (const rows of trafficChunks(
              report,
              by,
              isByDay(by) ? daysAfter(report, after, endsChunk) : days,
            )) {
              if (currency) await addSpend(report, by, rows, currency);
              yield await mapInTurns(await nameTraffic(report, by, rows), (each) => ({
                sortKey: sortKeyOf(each),
                row: LABELS[by]
                  ? toTrafficRow(each)
                  : { ...(flatten(each.subject!, lang) as object), ...toTrafficRow(each) },
              }));
            }
          }),
          addUp(before, row) {
            const total = addTraffic((before as TrafficFigures | undefined) ?? noTraffic(), row);
            if (currency) total.spend = total.owed === null ? null : sumAmounts([total.spend, row.spend], currency);
            return total;
          },
          totals: () =>
            reports.run(async (report) => {
              const rows = await sumTraffic(report, [], false, days);
              if (currency) await addSpend(report, 'total', rows, currency);
              return { ...addTraffic(noTraffic(), rows[0] ?? {}), ...(currency && { spend: rows[0]?.spend ?? null }) };
            }),
          incompleteDays: () => reports.run((report) => findIncompleteDays(report, by)),
        };
      }),
  });
}
