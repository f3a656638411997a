// One workbook for a period: its headline figures, what changed, and its days, ads and provinces.
import { formatDay } from '@/lib/days';
import { dimensionNamed, dimensionOfFilter } from '@/lib/dimensions';
import { createFormat } from '@/lib/i18n/format';
import type { Language } from '@/lib/i18n/language';
import { changeMessages, describeChange } from '@/lib/messages/changes';
import { downloadMessages } from '@/lib/messages/downloads';
import { invalidRate } from '@/lib/views/rows';
import { downloadContextOf } from './download-context';
import { loadChanges } from './changes/changes';
import type { Readers } from '@/server/click-log/log-query';
import { loadBreakdown } from './breakdown';
import { isBeforeFirstDay } from './period-before';
import { CLICKS, type Report, type ReportRequest, Reports } from './report';
import type { StoredTable } from './stored-tables';
import { cellOf, type Table, type TableCell } from '@/server/export/columns';
import { cellWriter } from '@/server/export/readable/cells';
import type { DownloadContext } from '@/server/export/readable/context';
import { readableFileName } from '@/server/export/readable/file-name';
import { readableTable } from '@/server/export/readable/table';
import { allRows } from '@/server/export/table-response';
import { workbookChunks } from '@/server/export/xlsx';
import { breakdownTable } from './breakdown-table';
import { type FieldRow, titled } from './fields';

type Sheet = Table<TableCell[]> & { name: string };

export function buildWorkbook(
  readers: Readers,
  request: ReportRequest,
  lang: Language,
  signal: AbortSignal,
): Promise<{ fileIn(lang: Language): string; chunks: AsyncGenerator<Buffer> }> {
  const { scope, filter } = request;
  const t = downloadMessages[lang];
  return new Reports(readers, request, { signal }).runOnce(async (report) => {
    const asked = { ...filter, advertiser: scope.advertiser ?? filter.advertiser, lang };
    const context = downloadContextOf(readers.store, scope, asked, true);
    const sheetOf = <Row>(name: string, table: Table<Row>, totals?: StoredTable<Row>): Sheet => ({
      ...readableTable('breakdown', table, { ...context, days: null, filters: [] }, totals),
      name,
    });
    const tables: StoredTable<FieldRow>[] = [];
    const sheets: Sheet[] = [];
    for (const by of ['ad', 'province'] as const) {
      const params = { by, sort: 'counted', compared: by === 'ad', lang } as const;
      const options = { page: 1, pageSize: Number.MAX_SAFE_INTEGER, isForPeople: true, hasOwed: 'if quick' } as const;
      const { data, found } = await loadBreakdown(report, params, options);
      const table = breakdownTable(data, found, params, scope, true);
      tables.push(table);
      sheets.push(
        sheetOf(dimensionNamed(by).labels[lang].plural, { ...table, lang, rows: allRows(table.page) }, table),
      );
    }
    const days = (await report.sum({ measures: CLICKS, interval: 'day' })).map((row): FieldRow => ({
      date: formatDay(report.calendar.dayOf(row.time)),
      ...{ clicks: row.counted, filtered: row.filtered, invalidRate: invalidRate(row) },
    }));
    const daySheet = sheetOf(t.days, {
      columns: titled(['date', 'clicks', 'filtered', 'invalidRate']),
      rows: days,
      lang,
    });
    const summary = await summaryOf(report, tables[0]!, context, lang);
    const isIncomplete = report.lacking.clickLog.size > 0;
    return {
      fileIn: (each) => `${readableFileName('report', each, context, isIncomplete)}.xlsx`,
      chunks: workbookChunks([summary, daySheet, ...sheets]),
    };
  });
}

async function summaryOf(
  report: Report,
  ads: StoredTable<FieldRow>,
  context: DownloadContext,
  lang: Language,
): Promise<Sheet> {
  const t = downloadMessages[lang];
  const totals = await ads.totals!();
  const figures = ads.columns
    .filter(({ key }) => key in totals && key !== 'share')
    .map((column) => [
      column.title![lang],
      cellWriter('breakdown', column.key, lang, report.calendar)(cellOf(column, totals, lang)),
    ]);
  const changes = (await isBeforeFirstDay(report)) ? [] : (await loadChanges(report, { isQuick: true })).rows;
  const format = createFormat(lang, undefined);
  const rows = [
    ...context.filters.map(({ field, value }) => [dimensionOfFilter(field).labels[lang].singular, value]),
    [t.from, formatDay(report.days.from)],
    [t.to, formatDay(report.days.to)],
    ...figures,
    ...changes.map((change) => [changeMessages[lang].title, describeChange(change, lang, format)]),
  ];
  const columns = [t.figure, t.value].map((key, index) => ({ key, value: (cells: TableCell[]) => cells[index] }));
  return { name: t.summary, columns, rows, lang, styled: true };
}
