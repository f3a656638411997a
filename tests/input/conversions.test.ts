import { describe, expect, test } from 'vitest';
import { MemoryBudget } from '@/server/sources/http/memory-budget';
import { PARAMETER_NAMES, readOptionsIn, readOptionsSchemaOf } from '@/server/input/options';
import { type ReadBody, readText } from '@/server/sources/http/read-text';
import { brief, TIME } from './support';

type Typed = Record<string, string>;

const WHEN = '2019-07-17 02:03:04';
const SETTINGS = { TIME_ZONE: 'Asia/Shanghai', DAILY_CLICK_CAP: 100, CURRENCY: 'CNY' };

function read(text: string, typed: Typed = {}, holds: 'clicks' | 'conversions' = 'conversions'): Promise<ReadBody> {
  const options = readOptionsIn(readOptionsSchemaOf(holds).parse(typed), SETTINGS);
  return readText(text, { ...options, holds, names: PARAMETER_NAMES }, new MemoryBudget(1000).reserve());
}

/** The clicks, the conversions with their values in millionths, the skipped lines, the rejections and the warnings. */
async function outcome(...args: Parameters<typeof read>): Promise<string[]> {
  const { readings, warnings } = await read(...args);
  const conversions = (readings.conversions ?? []).map(({ time, ...fields }) =>
    Object.entries({ ...fields, time: time === TIME ? null : new Date(time).toISOString() })
      .flatMap(([name, value]) => (value === null ? [] : `${name}=${value}`))
      .join(' '),
  );
  return [
    ...readings.clicks.map((click) => `click ${brief(click)}`),
    ...conversions,
    ...Array.from({ length: readings.skipped }, () => 'skipped'),
    ...readings.rejections.map(({ reason, isConversion }) => (isConversion ? reason : `click ${reason}`)),
    ...warnings.map(({ code }) => `warning ${code}`),
  ];
}

const json = (fields: object): string => JSON.stringify({ time: TIME, ...fields });
const ORDER = 'user=u1 orderId=o1 value=12300000';
const order = { user_id: 'u1', order_id: 'o1', amount: '12.30' };

test.each<[string, string, Typed?]>([
  ['JSON', json({ user: 'u1', orderId: 'o1', value: 12.3 })],
  ['an English header', `Order No.,Customer ID,Paid at,Total\no1,u1,${WHEN},12.30`],
  ['a Chinese header under a title', `订单报表\n\n订单号,用户ID,支付时间,金额（元）\n="o1",u1,${WHEN},¥12.30`],
  [
    'the time of the payment, and not of the click',
    `点击时间,下单时间,付款时间,用户,订单号,实付金额,订单金额\n2019-07-01 01:00:00,2019-07-17 02:00:00,${WHEN},u1,o1,12.3,15`,
  ],
  ['a date and a time of day', `order_date;time;user;order_id;value\n2019-07-17;02:03:04;u1;o1;12,30`],
  [
    'a bill with a backtick before each cell',
    `交易时间,用户标识,商户订单号,交易状态,订单金额\n\`${WHEN},\`u1,\`o1,\`SUCCESS,\`12.30`,
  ],
  [
    'a status with a comma',
    `时间,用户,订单号,金额,状态\n${WHEN},u1,o1,12.3,已付款，待发货`,
    { conversionWhen: '状态=已付款，待发货' },
  ],
  ['listed columns', `x,${WHEN},u1,o1,12.3`, { columns: '-,time,user,order,value' }],
  ['mapped names', `Name,Email,Created at,Sum\no1,u1,${WHEN},12.3`, { map: 'orderId=Name,user=Email,value=Sum' }],
  ['cents that the header names', `时间,用户,订单号,金额(分)\n${WHEN},u1,o1,1230`],
  ['cents that a key names', json({ user: 'u1', order: 'o1', amountCents: 1230 }), { map: 'value=amountCents' }],
  ['cents that an option names', json({ ...order, amount: 1230 }), { valueUnit: '0.01' }],
  ['nested keys', json({ user: { id: 'u1' }, order: { id: 'o1', total: { amount: 12.3, currency: 'cny' } } })],
  [
    'an order with its items',
    json({
      ...order,
      items: [
        { sku: 'a', price: 5 },
        { sku: 'b', price: 7.3 },
      ],
    }),
  ],
  ['a list under a key', JSON.stringify({ currency: 'RMB', orders: [{ time: TIME, ...order }] })],
  [
    'a Segment call, whose message id is no click id',
    JSON.stringify({
      type: 'track',
      event: 'Order Completed',
      messageId: 'm1',
      userId: 'u1',
      timestamp: WHEN,
      properties: { order_id: 'o1', revenue: 12.3 },
    }),
  ],
  ['Filebeat', JSON.stringify({ '@timestamp': '2024-01-01T00:00:00Z', agent: {}, message: json(order) })],
  ['kcat, whose value is the record', JSON.stringify({ topic: 'orders', value: json(order) })],
  [
    'an insert from Debezium',
    JSON.stringify({ op: 'c', after: { time: TIME, ...order }, source: { table: 'orders', ts_ms: TIME } }),
  ],
  [
    'a pixel in an access log',
    '192.0.2.7 - - [17/Jul/2019:02:03:04 +0800] "GET /px.gif?uid=u1&order_id=o1&value=12.3 HTTP/1.1" 200 43 "-" "Mozilla/5.0"',
  ],
])('reads %s', async (_, text, options) => {
  expect(await outcome(text, options)).toEqual([ORDER]);
});

test('a JSON number keeps every digit', async () => {
  const text = `{"time":${TIME},"clickId":9007199254740993,"orderId":12345678901234567891,"value":987654321.123457}`;
  expect(await outcome(text)).toEqual(['clickId=9007199254740993 orderId=12345678901234567891 value=987654321123457']);
  expect(await outcome(`{"time":${TIME},"user":7,"value":1.234e3}`)).toEqual(['user=7 value=1234000000']);
});

test('a conversion needs only a time and a click id or a user, and may name its ad or advertiser', async () => {
  expect(await outcome(`time,click_id\n${TIME},c1`)).toEqual(['clickId=c1']);
  expect(await outcome(json({ user: 'u1', ad: 'a1', advertiser: ' Acme  Ltd', value: 0 }))).toEqual([
    'user=u1 ad=a1 advertiser=Acme Ltd value=0',
  ]);
  expect(await outcome(json({ user: 'guest', clickId: 'c1' }))).toEqual(['clickId=c1']);
});

test.each<[object, string]>([
  [{ user_id: null }, 'missing_field'],
  [{ user_id: undefined }, 'missing_column'],
  [{ user_id: 'guest' }, 'placeholder_id'],
  [{ time: undefined, click_time: TIME }, 'missing_column'],
  [{ time: 'soon' }, 'bad_time'],
  [{ time: Date.now() + 2 * 86_400_000 }, 'future_time'],
  [{ order_id: '{{order_id}}' }, 'placeholder_id'],
  [{ order_id: '2.02403E+17' }, 'spreadsheet_damage'],
  [{ click_id: '2.02403E+17' }, 'spreadsheet_damage'],
  [{ order_id: 'o'.repeat(65) }, 'bad_id'],
  [{ order_no: 'o2' }, 'ambiguous_column'],
  [{ amount: 'free' }, 'bad_amount'],
  [{ amount: '1,234' }, 'bad_amount'],
  [{ amount: '$5' }, 'bad_amount'],
  [{ amount: 2e9 }, 'bad_amount'],
  [{ amount: true }, 'bad_json'],
  [{ amount: [12] }, 'bad_json'],
  [{ amount: -12.3 }, 'not_conversion'],
])('%j is rejected as %s', async (fields, reason) => {
  expect(await outcome(json({ ...order, ...fields }))).toEqual([reason]);
});

test('a line that would be a click has no layout as a conversion', async () => {
  expect(await outcome(`${TIME} Jiangsu Nanjing u1 a1`)).toEqual(['unknown_layout']);
});

test("a table's other amounts settle its decimal mark", async () => {
  const values = async (...cells: string[]): Promise<unknown> =>
    (await read(`time;user;value\n${cells.map((cell) => `${TIME};u1;${cell}`).join('\n')}`)).readings.conversions!.map(
      ({ value }) => value,
    );
  expect(await values('1.234', '0,50')).toEqual([1_234_000_000n, 500_000n]);
  expect(await values('1,234', '0.50')).toEqual([1_234_000_000n, 500_000n]);
  expect(await values('1.234', '0.50')).toEqual([1_234_000n, 500_000n]);
});

describe('a doubt names the option that settles it', () => {
  const table = (header: string, ...rows: string[]): string =>
    [`time,user,${header}`, ...rows.map((row) => `${TIME},u1,${row}`)].join('\n');
  const statuses = table('订单号,金额,订单状态', 'o1,12.3,交易成功', 'o2,5,交易关闭', 'o3,5,3');
  const items = table('order_id,amount,sku', 'o1,5,pen', 'o2,1,pen', 'o1,5,ink', 'o1,2.3,cap');
  const rounded = table('order_id', '202403201234567000', '202403201234568000', '202403201234569000');

  test.each<[string, string, RegExp, Typed, string[]]>([
    [
      'doubtful_status',
      statuses,
      /conversionWhen parameter, as in 订单状态=/,
      { conversionWhen: '订单状态=交易成功' },
      [ORDER, 'skipped', 'skipped'],
    ],
    [
      'doubtful_status',
      table('order_id,value,event', 'o1,12.3,purchase', ',,click'),
      /event=VALUE/,
      { conversionWhen: 'event=purchase' },
      [ORDER, 'skipped'],
    ],
    ['doubtful_status', table('order_id,value,type', 'o1,12.3,refund'), /event=- in/, { map: 'event=-' }, [ORDER]],
    [
      'order_items',
      items,
      /itemValue=amount/,
      { map: 'itemValue=amount' },
      [ORDER, 'user=u1 orderId=o2 value=1000000', ORDER, ORDER],
    ],
    [
      'order_items',
      table('order_id,amount,sku', 'o1,12.3,pen', 'o1,12.3,ink'),
      /item=-/,
      { map: 'item=-' },
      [ORDER, ORDER],
    ],
    ['other_currency', table('order_id,value,currency', 'o1,12.3,USD'), /currency=-/, { map: 'currency=-' }, [ORDER]],
    ['other_currency', table('order_id,Total (EUR)', 'o1,12.3'), /value=-/, { map: 'value=-' }, ['user=u1 orderId=o1']],
    [
      'unread_column',
      table('order_id,net_amount', 'o1,12.3'),
      /value=net_amount/,
      { map: 'value=net_amount' },
      [ORDER],
    ],
    ['unread_column', table('order_ref,value', 'o1,12.3'), /orderId=order_ref/, { map: 'orderId=order_ref' }, [ORDER]],
    ['unread_column', table('order_id,price,qty', 'o1,6.15,2'), /quantity=qty/, { map: 'quantity=qty' }, [ORDER]],
    ['unread_column', table('Name,value', '#1,12.3'), /orderId=Name/, { map: 'orderId=-' }, ['user=u1 value=12300000']],
    [
      'order_items',
      table('order_id,value', 'o1,-2', 'o1,14.3'),
      /refund.*itemValue=value/,
      { map: 'itemValue=value' },
      [ORDER, ORDER],
    ],
    [
      'rounded_id',
      rounded,
      /orderId=order_id/,
      { map: 'orderId=order_id' },
      [7, 8, 9].map((digit) => `user=u1 orderId=20240320123456${digit}000`),
    ],
  ])('%s %#', async (code, text, advice, options, settled) => {
    expect((await read(text)).warnings).toMatchObject([{ code, message: expect.stringMatching(advice) }]);
    expect(await outcome(text, options)).toEqual(settled);
  });

  test('a stream rejects what is surely no conversion, and takes what may be one', async () => {
    expect(await outcome(statuses)).toEqual([
      ORDER,
      'user=u1 orderId=o3 value=5000000',
      'not_conversion',
      'warning doubtful_status',
    ]);
  });

  test("an order's total on each of its rows, or only on the first, is no doubt", async () => {
    expect(await outcome(table('order_id,订单金额,商品', 'o1,12.3,笔', 'o1,12.3,墨'))).toEqual([ORDER, ORDER]);
    const shop = `order_id,user,Paid at,Financial Status,Total,Lineitem name\no1,u1,${WHEN},paid,12.3,pen\no1,,,,,ink`;
    expect(await outcome(shop, { conversionWhen: 'Financial Status=paid' })).toEqual([ORDER, 'user=u1 orderId=o1']);
  });

  test('an order with an unreadable item has no total, and a discount is taken off', async () => {
    const text = table('order_id,amount', 'o1,15', 'o2,1', 'o2,x', 'o1,-2.7');
    expect(await outcome(text, { map: 'itemValue=amount' })).toEqual([ORDER, ORDER, 'bad_amount', 'bad_amount']);
  });

  test('a repeat with another value, a column of refunds and a date with no time are notices', async () => {
    expect((await outcome('date,user\n2019-07-17,u1')).at(-1)).toBe('warning no_time_of_day');
    expect(await outcome('date,user\n2019-07-17,u1', { timeShift: '23h59m' })).toEqual([
      'user=u1 time=2019-07-17T15:59:00.000Z',
    ]);
    expect((await outcome(table('order_id,value', 'o1,1', 'o1,2'))).at(-1)).toBe('warning repeated_order');
    expect(await outcome(table('order_id,value,退款金额', 'o1,12.3,2'))).toEqual([ORDER, 'warning refund_column']);
  });
});

test('an order counts when an update pays it, and a stream keeps a record that lacks the condition', async () => {
  const change = (op: string, status: string): string =>
    JSON.stringify({ op, before: null, after: { time: TIME, ...order, status }, source: { ts_ms: TIME } });
  const text = [change('c', 'new'), change('u', 'paid'), json(order)].join('\n');
  expect(await outcome(text, { conversionWhen: 'status=paid' })).toEqual([ORDER, 'skipped', 'missing_column']);
});

test('the request for a landing page is no conversion', async () => {
  const request =
    '192.0.2.7 - - [17/Jul/2019:02:03:04 +0800] "GET /thanks?click_id=c1 HTTP/1.1" 200 43 "-" "Mozilla/5.0"';
  expect(await outcome(request)).toEqual(['skipped']);
  expect(await outcome(request, { conversionWhen: 'path=/thanks' })).toEqual(['clickId=c1']);
});

describe('among clicks', () => {
  const CLICK = 'click Unknown/Unknown/u1/a1';
  const mixed = [
    json({ event: 'click', user: 'u1', ad: 'a1' }),
    json({ event: 'purchase', ...order, items: [{ sku: 'a' }, { sku: 'b' }] }),
    json({ event: 'purchase', ...order, amount: 'x' }),
    json({ event: 'add_to_cart', user: 'u1' }),
    'broken',
  ].join('\n');

  test('conversions are skipped until a condition names them', async () => {
    expect(await outcome(mixed, {}, 'clicks')).toEqual([
      CLICK,
      'skipped',
      'skipped',
      'skipped',
      'skipped',
      'click unknown_layout',
    ]);
    expect(await outcome(mixed, { conversionWhen: 'event=purchase' }, 'clicks')).toEqual([
      CLICK,
      ORDER,
      'skipped',
      'bad_amount',
      'click unknown_layout',
    ]);
  });

  test('a click that says that it converted is both, and an unknown event that is named is no click', async () => {
    const flagged = `time,user,ad,is_converted\n${TIME},u1,a1,1\n${TIME},u1,a1,0`;
    expect(await outcome(flagged, { conversionWhen: 'is_converted=1' }, 'clicks')).toEqual([
      CLICK,
      CLICK,
      'user=u1 ad=a1',
    ]);
    const named = `time,user,ad,event\n${TIME},u1,a1,goal_7\n${TIME},u1,a1,click`;
    expect(await outcome(named, { conversionWhen: 'event=goal_7' }, 'clicks')).toEqual([CLICK, 'user=u1 ad=a1']);
  });

  test('an updated click does not count again', async () => {
    const update = JSON.stringify({
      op: 'u',
      before: null,
      after: { time: TIME, event: 'click', user: 'u1', ad: 'a1' },
    });
    expect(await outcome(update, { conversionWhen: 'event=purchase' }, 'clicks')).toEqual(['skipped']);
  });
});
