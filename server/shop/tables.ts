// The results as flat tables, for exports and the terminal.
import type { ReportName } from '@/lib/shop/kinds';
import { givenParams } from '@/lib/shop/params';
import type { BadRow, Reports, Step } from '@/lib/shop/results';
import type { Task } from '@/lib/shop/task';
import type { Column } from '@/server/export/columns';

const CHINESE = {
  categoryId: '品类ID',
  clicks: '点击',
  orders: '下单',
  pays: '支付',
  sessionId: '会话ID',
  from: '起始页面',
  to: '目标页面',
  views: '访问',
  jumps: '跳转',
  rate: '转化率',
  area: '区域',
  rank: '排名',
  productId: '商品ID',
  productName: '商品名称',
  cities: '城市分布',
  bucket: '区间',
  sessions: '会话数',
  share: '占比',
  startedAt: '开始时间',
  seconds: '时长（秒）',
  steps: '步数',
  time: '时间',
  pageId: '页面ID',
  keyword: '搜索词',
  clickCategoryId: '点击品类',
  clickProductId: '点击商品',
  orderCategoryIds: '下单品类',
  orderProductIds: '下单商品',
  payCategoryIds: '支付品类',
  payProductIds: '支付商品',
  file: '文件',
  line: '行号',
  reason: '原因',
  detail: '说明',
  text: '内容',
  taskId: '任务ID',
  source: '数据集',
  state: '状态',
  createdBy: '发起人',
  createdAt: '创建时间',
  params: '参数',
};

/** In English a column's title is its name in JSON. */
function columns<Row>(...keys: (keyof Row & keyof typeof CHINESE)[]): Column<Row>[] {
  return keys.map((key) => ({ key, title: { en: key, zh: CHINESE[key] } }));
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
  areas: [...columns<AreaRow>('area', 'rank', 'productId', 'productName', 'clicks'), cities],
  lengths: columns('bucket', 'sessions', 'share'),
  depths: columns('bucket', 'sessions', 'share'),
  sample: columns('sessionId', 'startedAt', 'seconds', 'steps'),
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
