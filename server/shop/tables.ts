// The results as flat tables, for exports and the terminal.
import { columnTitles } from '@/lib/messages/columns';
import type { ReportName } from '@/lib/shop/kinds';
import { givenParams } from '@/lib/shop/params';
import type { BadRow, Reports, Step } from '@/lib/shop/results';
import type { Task } from '@/lib/shop/task';
import type { Column } from '@/server/export/columns';

/** In English a column's title is its name in JSON. */
function columns<Row>(...keys: (keyof Row & keyof typeof columnTitles.shop)[]): Column<Row>[] {
  return keys.map((key) => ({ key, title: { en: key, zh: columnTitles.shop[key] } }));
}

type AreaRow = Reports['areas'][number];

const cities: Column<AreaRow> = {
  ...columns<AreaRow>('cities')[0]!,
  value: (row) => row.cities.map(({ city, share }) => `${city} ${(share * 100).toFixed(1)}%`).join(', '),
};

const REPORT_COLUMNS: { [Name in ReportName]: Column<Reports[Name][number]>[] } = {
  categories: columns('categoryId', 'clicks', 'orders', 'pays'),
  sessions: columns('categoryId', 'sessionId', 'clicks'),
  flow: columns('from', 'to', 'views', 'jumps', 'rate'),
  areas: [
    ...columns<AreaRow>('area', 'rank', 'productId', 'productName', 'clicks'),
    cities,
    ...columns<AreaRow>('seller'),
  ],
  lengths: columns('bucket', 'sessions', 'share'),
  depths: columns('bucket', 'sessions', 'share'),
  sample: columns('sessionId', 'startedAt', 'seconds', 'steps'),
  weighted: columns('categoryId', 'score', 'clicks', 'orders', 'pays'),
  users: columns('userId', 'steps', 'sessions'),
};

export const STEP_COLUMNS = columns<Step>(
  'time',
  'pageId',
  'keyword',
  'clickCategoryId',
  'clickProductId',
  'orderCategoryIds',
  'orderProductIds',
  'payCategoryIds',
  'payProductIds',
);

export const TASK_COLUMNS: Column<Task>[] = [
  ...columns<Task>('taskId', 'state', 'source', 'createdBy', 'createdAt'),
  {
    ...columns<Task>('params')[0]!,
    value: ({ params }) =>
      givenParams(params)
        .map(([name, value]) => `${name}=${value}`)
        .join(' '),
  },
];

export const BAD_ROW_COLUMNS = columns<BadRow>('file', 'line', 'reason', 'detail', 'text');

export function reportTable(reports: Reports, name: ReportName): { columns: Column<object>[]; rows: object[] } {
  return { columns: REPORT_COLUMNS[name] as Column<object>[], rows: reports[name] };
}
