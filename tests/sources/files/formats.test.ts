import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { parseSettings } from '@/server/settings';
import { previewFile } from '@/server/sources/files/preview-file';
import { openTable, TABLE_SEPARATORS } from '@/server/sources/files/table';
import { brief, outcome, TIME as T } from '@/tests/input/support';
import { testEnv } from '@/tests/support/runtime';
import { lines, workbookWith } from './support';

const preview = (bytes, options, env) =>
  previewFile({ settings: parseSettings(testEnv('sqlite', env)) }, Buffer.from(bytes), options);
const read = async (bytes, options) => {
  const { clicks, rejections } = await preview(bytes, options);
  return [...clicks.map(brief), ...rejections.map(({ position, reason }) => `${position}: ${reason}`)];
};

const CHINESE = `时间,省份,城市,用户ID,广告ID\r\n${T},陕西省,西安市,张三,a1\r\n`;
const WESTERN = `${T};Québec;Montréal;Zoë;a1\r${T};Bayern;Straßlach;Größe;€1`;

test.each([
  ['utf-8', false],
  ['utf-8', true],
  ['utf-16le', true],
  ['utf-16le', false],
  ['utf-16be', true],
  ['utf-16be', false],
  ['gbk', false],
  ['gb18030', true],
])('Chinese in %s (with a mark: %s) is read from a file, from gzip and from a message', async (encoding, addBOM) => {
  const bytes = iconv.encode((addBOM ? '\uFEFF' : '') + CHINESE, encoding);
  const wanted = ["Shaanxi/Xi'an/张三/a1"];
  expect([await read(bytes), await read(gzipSync(bytes)), outcome(bytes)]).toEqual([wanted, wanted, wanted]);
});

test('Windows-1252 is told from GBK, and another encoding can be named', async () => {
  expect(await read(iconv.encode(WESTERN, 'cp1252'))).toEqual(['Québec/Montréal/Zoë/a1', 'Bayern/Straßlach/Größe/€1']);
  expect(await read(iconv.encode(`${T},臺灣,臺北,u1,a1`, 'big5'), { encoding: 'big5' })).toEqual([
    'Taiwan/Taipei/u1/a1',
  ]);
});

test('GBK that starts far into a file is still found', async () => {
  const result = await preview(iconv.encode(`${lines(0, 10_000)}${T} 江苏 南京 u1 a1`, 'gbk'));
  expect(result).toMatchObject({ encoding: 'gb18030', unreadable: 0, notes: [expect.stringContaining('--encoding')] });
});

test('ids that were formatted as numbers stay as written, with a warning', async () => {
  const { clicks, notes } = await preview(`time,user,ad\n${T},u1,16.0\n`);
  expect([clicks.length, notes]).toEqual([1, [expect.stringContaining('"16.0", which is not the same id as "16"')]]);
  expect((await preview(`time,user,ad\n${T},10.0.0.1,1.5\n`)).notes).toEqual([]);
});

test('a damaged byte in UTF-8 costs only its line', async () => {
  const bytes = Buffer.concat([Buffer.from(CHINESE), Buffer.from(`${T},Jiangsu,Nanjing,u\xe9,a1`, 'latin1')]);
  expect(await read(bytes)).toEqual(["Shaanxi/Xi'an/张三/a1", 'line 3: bad_encoding']);
});

test('a JSON array on one line is streamed past the limit of a line', async () => {
  const clicks = Array.from({ length: 30_000 }, (_, user) => ({ time: T, province: '江苏', user, ad: 'a1' }));
  expect(await preview(JSON.stringify(clicks))).toMatchObject({ layout: 'json', readable: 30_000, unreadable: 0 });
});

test('a workbook gives its dates, padded ids, rich text and formula results, and not its rounded ids', async () => {
  const wall = new Date('2019-07-17T02:03:04Z');
  const rows = [
    ['Clicks, July'],
    [],
    ['时间', '用户ID', '广告ID', '省份'],
    [wall, 7, { richText: [{ text: 'a' }, { text: ',1' }] }, '江苏'],
    [T, '401501121320267725', { formula: '1+1', result: 2 }],
    [T, 4.01501121320267e17, 'a1'],
  ];
  const bytes = await workbookWith({ About: [['Read me']], Data: rows }, (workbook) => {
    workbook.getWorksheet('Data').getCell('B4').numFmt = '000';
  });
  const wanted = ['Jiangsu/Unknown/007/a,1', 'Unknown/Unknown/401501121320267725/2', 'line 6: spreadsheet_damage'];
  expect([await read(bytes), await read(gzipSync(bytes))]).toEqual([wanted, wanted]);
  expect(await preview(bytes)).toMatchObject({
    sheet: 'Data',
    notes: [expect.stringContaining('(About) with --sheet')],
  });
  await expect(preview(bytes, { sheet: 'Other' })).rejects.toThrow('Its sheets are About, Data.');
  await expect(preview(bytes.subarray(0, 2000))).rejects.toThrow('is damaged or cut short');
});

test('a date anywhere in the file settles the order of all', async () => {
  const table = (last) => `time,user,ad\n01/02/2019 08:00,u1,a1\n${`${T},u1,a1\n`.repeat(10_000)}${last},u1,a1`;
  expect((await read(table('13/02/2019')))[0]).toContain('2019-02-01T00');
  expect((await read(table('02/13/2019')))[0]).toContain('2019-01-02T00');
  await expect(preview(table('03/02/2019'))).rejects.toThrow(/line 2.*--date-order/);
  await expect(preview(table('13/02/2019,u1,a1\n02/13/2019'))).rejects.toThrow('--date-order');
});

test('other lines settle the layout of a line whose id looks like a time', async () => {
  const either = `1511658000,16,6,7,${T}\n`;
  expect(await read(`${either}64,16,6,7,${T}`)).toEqual(['6/7/1511658000/16', '6/7/64/16']);
  await expect(preview(either)).rejects.toThrow('--columns');
});

test.each([
  ['prose', 'Dear all,\nthe ad time is up.\n', {}, /not understood.*--columns/],
  ['a header with no ad', `time,user,campaign\n${T},u1,c1`, {}, /no column for ad.*--map/],
  ['a map with no header', lines(0, 3), { map: { user: 'ip' } }, /no header with "ip"/],
  ['times that a spreadsheet rounded', 'time,user,ad\n1.51166E+12,u1,a1', {}, /rounded by a spreadsheet/],
  ['a table with one line that fits by chance', `${'1,2,3,4,5\n'.repeat(30)}1511658000,2,3,4,5`, {}, /not understood/],
  ['a cut gzip file', gzipSync(lines(0, 1000)).subarray(0, -20), {}, /damaged or cut short/],
  ['an old workbook', Buffer.from('d0cf11e0a1b11ae1', 'hex'), {}, /Save it as .xlsx or CSV/],
  ['binary data', Buffer.from(Array.from({ length: 2000 }, (_, index) => index * 7)), {}, /not a text file/],
])('%s is refused with the cause', async (_, bytes, options, message) => {
  await expect(preview(bytes, options)).rejects.toThrow(message);
});

test('what unpacks past the limit, or like no log does, is refused', async () => {
  await expect(preview(gzipSync(lines(0, 40_000)), {}, { MAX_UNPACKED_MB: '1' })).rejects.toThrow('MAX_UNPACKED_MB');
  const filler = Buffer.concat(Array(200).fill(gzipSync(Buffer.alloc(2 ** 20, 'x'))));
  await expect(preview(filler)).rejects.toThrow('over 700 times its size');
});

async function tableOf(bytes, options) {
  const table = await openTable(Buffer.from(bytes), { columns: { adId: ['广告ID'], name: ['名称'] }, ...options });
  const rows = [];
  for await (const some of table.rows())
    rows.push(...some.map(({ line, cells, problem }) => [line, problem?.reason ?? cells]));
  await table.close();
  return { columns: table.columns, rows };
}

test('any table is read without its titles, headers and blank lines', async () => {
  const text = 'Catalogue\n\n名称;广告 ID;\n"A;\nB";1;\n;;\n名称;广告 ID\n"C;2\nD;3';
  expect(await tableOf(iconv.encode(text, 'gbk'))).toEqual({
    columns: { adId: 1, name: 0 },
    rows: [
      [4, ['A;\nB', '1']],
      [8, 'bad_quotes'],
      [9, ['D', '3']],
    ],
  });
});

test('a table with no header is cut by the separator that gives its width', async () => {
  const { rows } = await tableOf('1_a,b_c\n2_d,e_f', { width: 3, separators: [...TABLE_SEPARATORS, '_'] });
  expect(rows).toEqual([
    [1, ['1', 'a,b', 'c']],
    [2, ['2', 'd,e', 'f']],
  ]);
});

test('rows above the first header, as in files that were joined, are not taken for titles', async () => {
  const { rows } = await tableOf('Catalogue\n1,A,x\n广告ID,名称,备注\n2,B,y');
  expect(rows).toEqual([
    [2, ['1', 'A', 'x']],
    [4, ['2', 'B', 'y']],
  ]);
});

test.each([
  ['</sheetData>', '</sheetDatX>', /the sheet "Data" cannot be read \(its XML is not valid/],
  ['xl/worksheets/sheet1.xml', 'xl/worksheets/sheetX.xml', /the sheet "Data" cannot be read \(it is not in the file/],
  ['xl/sharedStrings.xml', 'xl/sharedStringX.xml', /row 1 refers to a text that is not in the file/],
  ['xl/workbook.xml', 'xl/workbook.bin', /binary Excel workbook/],
])('a workbook with %s turned into %s is refused with the cause', async (part, damaged, message) => {
  const bytes = await workbookWith({ Data: [['time', 'user', 'ad']] }, undefined, 'STORE');
  await expect(preview(Buffer.from(bytes.toString('latin1').replaceAll(part, damaged), 'latin1'))).rejects.toThrow(
    message,
  );
});

test('a merged cell of a workbook is in every row that it spans, and a merged title stays a title', async () => {
  const rows = [
    ['Clicks'],
    ['time', 'province', 'city', 'user', 'ad'],
    [T, 'Jiangsu', 'Nanjing', 'u1', 'a1'],
    [null, null, null, 'u2', null],
    [],
    [T, null, 'Suzhou', 'u3', 'a2'],
    [T, null, null, 'u4', 'a2'],
  ];
  const workbook = await workbookWith({ Clicks: rows }, ({ worksheets: [sheet] }) => {
    for (const range of ['A1:E1', 'A3:A5', 'B3:B6', 'C3:C5', 'E3:E5']) sheet.mergeCells(range);
  });
  const { clicks, unreadable } = await preview(workbook);
  expect([unreadable, ...clicks.map(({ province, city, user, ad }) => `${province} ${city} ${user} ${ad}`)]).toEqual([
    0,
    'Jiangsu Nanjing u1 a1',
    'Jiangsu Nanjing u2 a1',
    'Jiangsu Suzhou u3 a2',
    'Unknown Unknown u4 a2',
  ]);
});
