import { expect, test } from 'vitest';
import { readOptionsSchema } from '@/server/input/options';
import { parseSettings } from '@/server/settings';
import { topicReadOptions } from '@/server/settings/input';
import { previewFile } from '@/server/sources/files/preview-file';
import { TIME as T } from '@/tests/input/support';
import { workbookWith } from '@/tests/sources/files/support';
import { testEnv } from '@/tests/support/runtime';

const CENTS = { map: 'cost=pay_price', costUnit: '0.01' };
const preview = (content, typed: object = CENTS) =>
  previewFile({ settings: parseSettings(testEnv()) }, Buffer.from(content), readOptionsSchema.parse(typed));
const table = (...cells) => `time,user,ad,pay_price\n${cells.map((cell) => `${T},u1,a1,${cell}\n`).join('')}`;
const json = (...values) => values.map((value) => `{"time":${T},"user":"u1","ad":"a1"${value}}\n`).join('');
const costsOf = ({ clicks }) => clicks.map(({ cost }) => cost);

test('a cost is its text times the unit, rounded once, and an empty cell is not 0', async () => {
  const read = await preview(table('35', '0', '', 'NULL', '0.00005', '0.000049999', '"¥1,234.50"', '1e2', '10000000'));
  expect(costsOf(read)).toEqual([
    '0.35',
    '0.00',
    undefined,
    undefined,
    '0.000001',
    '0.00',
    '12.345',
    '1.00',
    '100000.00',
  ]);
  expect(read.columns).toContainEqual({ field: 'cost', column: 'pay_price' });
});

test('no column is taken for the cost by its name', async () => {
  expect(costsOf(await preview(`time,user,ad,cost\n${T},u1,a1,oops\n`, {}))).toEqual([undefined]);
});

test.each(['free', '-1', '$5', '"1,234"', '10000001', '1e999'])('the cost %s rejects its line', async (cell) => {
  const { clicks, rejections } = await preview(table('1', cell));
  expect([clicks.length, rejections.map(({ reason }) => reason)]).toEqual([1, ['bad_amount']]);
});

test('JSON keeps every digit, and a click that lacks the key is noted', async () => {
  const read = await preview(json(',"pay_price":1.00004999999999999999', ',"pay_price":null', '', ',"pay_price":true'));
  expect(costsOf(read)).toEqual(['0.01', undefined, undefined]);
  expect(read.rejections).toHaveLength(1);
  expect(read.notes.join()).toContain('Some clicks have no "pay_price"');
});

test('listed columns and workbooks have costs too', async () => {
  const listed = { columns: 'time,user,ad,cost', costUnit: '1' };
  expect(costsOf(await preview(`${T},u1,a1,0.5\n${T},u2,a1,\n`, listed))).toEqual(['0.50', undefined]);
  const rows = [
    ['time', 'user', 'ad', 'pay_price'],
    [T, 'u1', 'a1', 0.1 + 0.2],
    [T, 'u2', 'a1'],
  ];
  expect(costsOf(await preview(await workbookWith({ Clicks: rows })))).toEqual(['0.003', undefined]);
});

test.each([`time,user,ad,price\n${T},u1,a1,5\n`, json(',"price":5'), `${T} Jiangsu Nanjing u1 a1\n`])(
  'a file without the column is refused: %j',
  async (text) => {
    await expect(preview(text)).rejects.toMatchObject({ code: 'not_understood', message: /pay_price/ });
  },
);

test.each([
  [{ map: 'cost=pay_price' }, 'must say what 1'],
  [{ columns: 'time,user,ad,cost' }, 'must say what 1'],
  [{ costUnit: '1' }, 'needs a column'],
  [{ costUnit: '1', map: 'cost=-' }, 'needs a column'],
  ...['0', '-1', 'cents', '0.0000001'].map((costUnit) => [{ ...CENTS, costUnit }, 'up to six decimals']),
])('%j is refused', (options, words) => {
  const issue = { path: ['costUnit'], message: expect.stringContaining(words) };
  expect(readOptionsSchema.safeParse(options).error.issues[0]).toMatchObject(issue);
});

test('each topic may have a unit of its own', () => {
  const env = testEnv('sqlite', { KAFKA_TOPICS: 'rtb,site', KAFKA_MAP: 'rtb:cost=pay_price' });
  expect(() => parseSettings(env)).toThrow(/KAFKA_COST_UNIT.*must say what 1/);
  const settings = parseSettings({ ...env, KAFKA_COST_UNIT: 'rtb:0.00001' });
  expect(['rtb', 'site'].map((topic) => topicReadOptions(settings, topic).costUnit)).toEqual([10, undefined]);
});
