// Turns any table into one that can be sent on: a reader who has only the file can tell what every row is about.
import { formatDay } from '@/lib/days';
import { dimensionOfFilter } from '@/lib/dimensions';
import type { Language } from '@/lib/i18n/language';
import { dashboardColumnTitles } from '@/lib/messages/columns';
import { downloadMessages } from '@/lib/messages/downloads';
import { cellOf, type Column, inGroups, type Table, type TableCell } from '@/server/export/columns';
import { cellWriter, isTimeKey, readableTitle } from './cells';
import type { DownloadContext } from './context';

const ROWS_PER_LOOKUP = 1000;

interface ReadableColumn<Row> {
  key: string;
  title: string;
  cell(row: Row): TableCell;
}

/** As in a table's route. With either, the file ends with a row of totals. */
interface Totals<Row> {
  addUp?(total: Partial<Row> | undefined, row: Row): Partial<Row>;
  totals?(): Promise<Partial<Row>>;
}

export function readableTable<Row>(
  name: string,
  table: Table<Row>,
  context: DownloadContext,
  { addUp, totals }: Totals<Row> = {},
): Table<TableCell[]> {
  const { lang } = table;
  const own = ownColumns(name, table, context);
  const search = context.search
    ? [{ key: 'search', title: downloadMessages[lang].search, cell: () => context.search }]
    : [];
  const columns = [...dayColumns(own, lang, context), ...filterColumns(own, lang, context), ...own, ...search];

  const adColumn = columns.find(({ key }) => key === 'adId');
  const hasNames = columns.some(({ key }) => key === 'adName' || key === 'name');
  let adNames = new Map<string, string>();
  if (adColumn && !hasNames) {
    columns.splice(columns.indexOf(adColumn) + 1, 0, {
      key: 'adName',
      title: dashboardColumnTitles[lang].adName,
      cell: (row) => adNames.get(adColumn.cell(row) as string),
    });
  }

  async function* rows(): AsyncGenerator<TableCell[]> {
    let total: Partial<Row> | undefined;
    let isEmpty = true;
    for await (const group of inGroups(table.rows, ROWS_PER_LOOKUP)) {
      isEmpty = false;
      if (addUp) total = group.reduce<Partial<Row> | undefined>((sum, row) => addUp(sum, row), total);
      if (adColumn && !hasNames) {
        const adIds = [...new Set(group.map(adColumn.cell))].filter((adId) => typeof adId === 'string');
        adNames = await context.adNames(adIds);
      }
      yield* group.map((row) => columns.map(({ cell }) => cell(row)));
    }
    if (!isEmpty) total ??= await totals?.();
    if (!total) return;
    // The first column is a day or a name, and never a figure.
    const figures = columns.slice(1).map((column) => (own.includes(column) ? column.cell(total as Row) : null));
    yield [downloadMessages[lang].total, ...figures];
  }

  return {
    lang,
    styled: true,
    columns: columns.map(({ title }, index) => ({ key: title, value: (cells) => cells[index] })),
    rows: rows(),
  };
}

function ownColumns<Row>(name: string, table: Table<Row>, { calendar }: DownloadContext): ReadableColumn<Row>[] {
  const { lang } = table;
  const t = downloadMessages[lang];
  const has = (key: string): boolean => table.columns.some((column) => column.key === key);
  // A series gives each time twice, and one local time is enough.
  const shown = table.columns.filter(({ key }) => key !== 'minute' || !has('localTime'));
  const namesAd = ({ key }: Column<Row>): boolean => key === 'adName' || (key === 'name' && has('adId'));

  function titleOf(column: Column<Row>): string {
    const { key } = column;
    if (namesAd(column)) return dashboardColumnTitles[lang].adName;
    if (key === 'minute' || key === 'localTime')
      return t.inZone(dashboardColumnTitles[lang].localTime, calendar.timeZone);
    const title = readableTitle(column, lang);
    return isTimeKey(key) ? t.inZone(title, calendar.timeZone) : title;
  }

  // Some tables gained the ad's name as their last column. It belongs beside the id.
  const ordered = has('adId')
    ? shown.flatMap((column) => {
        if (namesAd(column)) return [];
        return column.key === 'adId' ? [column, ...shown.filter(namesAd)] : [column];
      })
    : shown;
  return ordered.map((column) => {
    const write = cellWriter(name, column.key, lang, calendar);
    return {
      key: column.key,
      title: titleOf(column),
      cell: (row) => (column.readable ? column.readable(row, lang) : write(cellOf(column, row, lang))),
    };
  });
}

/** For a table whose rows are sums over the whole range. */
function dayColumns<Row>(own: ReadableColumn<Row>[], lang: Language, { days }: DownloadContext): ReadableColumn<Row>[] {
  if (!days || own.some(({ key }) => key === 'date' || key === 'localTime' || isTimeKey(key))) return [];
  return (['from', 'to'] as const).map((end) => {
    const date = formatDay(days[end]);
    return { key: end, title: downloadMessages[lang][end], cell: () => date };
  });
}

/** Without these, one province's figures could be taken for the whole country's. */
function filterColumns<Row>(
  own: ReadableColumn<Row>[],
  lang: Language,
  { filters }: DownloadContext,
): ReadableColumn<Row>[] {
  return filters
    .filter(({ field }) => !own.some(({ key }) => key === field))
    .map(({ field, value }) => ({
      key: field,
      title: field === 'adId' ? dashboardColumnTitles[lang].adId : dimensionOfFilter(field).labels[lang].singular,
      cell: () => value,
    }));
}
