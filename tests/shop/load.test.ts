import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { Engine } from '@/server/duckdb/engine';
import { literal } from '@/server/duckdb/literals';
import { scratchFolder } from '../support/runtime';
import { COLUMNS, computeFrom, resultsOf, toText, visit } from './support';

const ROWS = [
  visit({ action_time: '2026-03-13 09:00:07', page_id: '2', click_category_id: '007', click_product_id: '50' }),
  visit({ action_time: '2026-03-13 09:00:01', search_keyword: '红色_手机, 新款' }),
  visit({ action_time: '2026-03-13 09:00:07', page_id: '3', order_category_ids: '007,8', order_product_ids: '50,80' }),
  visit({ action_time: '2026-03-02 21:30:00', session_id: 's2', pay_category_ids: '8', pay_product_ids: '80' }),
].map((row) => ({ ...row, date: row.action_time.slice(0, 10) }));
const HEADER = Object.fromEntries(COLUMNS.map((column) => [column, column]));
const CLEAN = toText(ROWS);
const FLOW = { flow: [1, 2, 3] };

const quoted = (text) => (text.includes(',') ? `"${text}"` : text);
const withTimes = (write) => toText(ROWS.map((row) => ({ ...row, action_time: write(row.action_time) })));
const lists = (write) => (text, column) => (column.endsWith('_ids') && text !== 'null' ? write(text) : text);
let clean;
const cleanOutcome = () => (clean ??= computeFrom({ actions: CLEAN }, FLOW));

describe('a log gives the same results', () => {
  test.each(
    Object.entries({
      'split by underscores': toText(ROWS, { separator: '_', none: '' }),
      'split by underscores, under a header in another order': toText([HEADER, ...ROWS], {
        separator: '_',
        columns: COLUMNS.toReversed(),
      }),
      'as Hive writes it, with no date column': toText(ROWS, {
        separator: '\x01',
        none: '\\N',
        columns: COLUMNS.slice(1),
      }),
      'with no city column': toText(ROWS, { columns: COLUMNS.slice(0, 12) }),
      'with a column to spare': CLEAN.replaceAll('\n', '\tspare\n'),
      'as CSV with a title, and its header twice': `Visits\n${toText([HEADER, ROWS[0], HEADER, ...ROWS.slice(1)], { separator: ',', cell: quoted })}`,
      'as CSV with a line end in quotes': toText(ROWS, { separator: ',', cell: quoted }).replace(', 新', ',\n新'),
      'with a byte-order mark and mixed line ends': `\uFEFF${CLEAN.replace('\n', '\r\n\r\n').replace('1\n', '1\r')}`,
      'with whole numbers written as 2.0': toText(ROWS, {
        none: '',
        cell: (text) => text.replace(/^[1-9]\d*$/, '$&.0'),
      }),
      "with Python's None": toText(ROWS, { none: 'None' }),
      'split by spaces': toText(ROWS, { separator: ' ' }),
      'split by spaces, under a header': toText([HEADER, ...ROWS], { separator: ' ' }),
      'as JSON lines with no nulls': ROWS.map((row) => JSON.stringify(row, (_, value) => value ?? undefined)).join(
        '\n',
      ),
      'as a JSON array with lists': JSON.stringify(
        ROWS,
        (key, value) => (key.endsWith('_ids') ? value?.split(',') : value),
        2,
      ),
      'in GBK': iconv.encode(CLEAN, 'gbk'),
      'in UTF-16': iconv.encode(CLEAN, 'utf-16'),
      gzipped: gzipSync(CLEAN),
      'with one-digit hours': withTimes((time) => time.replace(' 0', ' ')),
      'with epoch seconds': withTimes((time) => `${Date.parse(`${time}+08:00`) / 1000}`),
      'with times in UTC': withTimes((time) => new Date(`${time}+08:00`).toISOString()),
      'with only the time of day': withTimes((time) => time.slice(11)),
      'with the day first': withTimes((time) => time.replace(/(\d+)-(\d+)-(\d+)/, '$3/$2/$1')),
    }),
  )('%s', async (_, actions) => {
    expect(await computeFrom({ actions }, FLOW)).toEqual(await cleanOutcome());
  });

  test.each(
    Object.entries({
      dashes: lists((text) => text.replace(',', '-')),
      arrays: lists((text) => `WrappedArray(${text.replace(',', ', ')})`),
      pipes: lists((text) => text.replace(',', '|')),
      'NumPy arrays': lists((text) => `[${text.replace(',', ' ')}]`),
      brackets: lists((text) => `[${text}]`),
    }),
  )('as Spark rows whose lists are %s', async (_, cell) => {
    const actions = toText(ROWS, { separator: ',', cell }).replace(/^.+$/gm, '[$&]');
    expect(await resultsOf({ actions }, FLOW)).toEqual((await cleanOutcome()).results);
  });

  test('as Parquet, with typed columns in another order', async () => {
    const scratch = scratchFolder();
    const engine = await Engine.open({ scratch, memoryMb: 256, threads: 1 });
    const rows = ROWS.map((row) => `{${COLUMNS.map((it) => `${it}: ${row[it] ? literal(row[it]) : 'NULL'}`)}}`);
    await engine.run(`COPY (
      SELECT city_id::INT AS cityId, * EXCLUDE (city_id) REPLACE (page_id::DOUBLE AS page_id,
        (action_time || '+08')::TIMESTAMPTZ AS action_time, string_split(order_category_ids, ',') AS order_category_ids)
      FROM (SELECT unnest([${rows}], recursive := true))) TO ${literal(join(scratch, 'log.parquet'))}`);
    engine.close();
    const actions = readFileSync(join(scratch, 'log.parquet'));
    expect(await computeFrom({ actions }, FLOW)).toEqual(await cleanOutcome());
    await expect(resultsOf({ actions: actions.subarray(0, 200) })).rejects.toThrow('actions.txt is damaged');
  });
});

describe('bad rows', () => {
  const BAD = [
    ['too,few', 'wrong_field_count'],
    [toText([visit({ action_time: '2026-02-30 09:00:00' })]), 'bad_time'],
    [toText([visit({ action_time: '2026-03-01 09:00:60' })]), 'bad_time'],
    [toText([visit({ session_id: null })]), 'missing_field'],
    [toText([visit({ session_id: '4.01501E+17' })]), 'spreadsheet_damage'],
    [toText([visit({ search_keyword: '"open\tquote' })]), 'bad_quotes'],
    [toText([visit({ search_keyword: 'x'.repeat(20_000) })]), 'line_too_long'],
    [toText([visit()]).replace('\n', '\tsurplus'), 'wrong_field_count'],
  ];
  const LOG = `${CLEAN}${BAD.map(([text]) => `\n${text.trim()}\n`).join('')}`;

  test.each([
    ['DuckDB', LOG],
    ['DuckDB, with CRLF', LOG.replaceAll('\n', '\r\n')],
    ['the table reader', gzipSync(LOG)],
  ])('have their line and reason when read by %s', async (_, log) => {
    const { badRows, totals } = await resultsOf({ actions: [CLEAN, log] });
    expect(badRows.map(({ file, line, reason }) => [file, line, reason])).toEqual(
      BAD.map(([, reason], n) => ['actions1.txt', 6 + 2 * n, reason]),
    );
    expect(totals).toMatchObject({ rowsRead: 8, badRows: BAD.length });
  });

  test('keep their line numbers in a file that several threads read, and are all counted', async () => {
    const actions = `${toText([visit()]).repeat(250_000)}${'bad\trow\n'.repeat(1200)}`;
    const { badRows, totals } = await resultsOf({ actions });
    expect([badRows.length, badRows[0].line, totals.badRows]).toEqual([1000, 250_001, 1200]);
  });

  test('include a comma list with no quotes, and damaged bytes', async () => {
    const text = toText([ROWS[0], ROWS[1], ROWS[1], ROWS[2]], { separator: ',' });
    const damaged = Buffer.from(toText([visit({ session_id: 's\xff\xfe' })], { separator: ',' }), 'latin1');
    const { badRows } = await resultsOf({ actions: Buffer.concat([Buffer.from(text), damaged]) });
    expect(badRows.map(({ line, reason }) => [line, reason])).toEqual([
      [4, 'wrong_field_count'],
      [5, 'bad_encoding'],
    ]);
  });
});

test.each([
  [toText([HEADER, visit()], { columns: COLUMNS.toSpliced(2, 1) }), 'The header of actions.txt has no session_id'],
  ['', 'The visit log actions.txt has no rows.'],
  ['1\tNanjing\tEast', 'actions.txt is not a visit log. Line 1: The row has 3 columns, and should have 13.'],
  [toText([visit({ action_time: '01/02/2026 09:00:00' })]), 'Set --date-order'],
])('a log that cannot be understood is refused: %#', async (actions, message) => {
  await expect(resultsOf({ actions })).rejects.toThrow(message);
});

test('a keyword may start with a quote that never closes', async () => {
  const actions = toText([visit({ search_keyword: '"tea' })], { separator: '\x01' });
  expect((await resultsOf({ actions }, { keywords: ['"tea'] })).totals.rowsKept).toBe(1);
});

test('a log that is ASCII for its first megabyte may go on in GBK', async () => {
  const actions = iconv.encode(
    toText([visit()]).repeat(15_000) + toText([visit({ session_id: 's2', search_keyword: '手机' })]),
    'gbk',
  );
  expect((await resultsOf({ actions }, { keywords: ['手机'] })).totals).toMatchObject({ rowsKept: 1, badRows: 0 });
});

describe('lookups', () => {
  const actions = toText([visit({ click_product_id: '50' }), visit({ click_product_id: '80', city_id: '9' })]);

  test.each([
    '50_lamp_2_red_{"product_status":1,"a":2,"b":3}',
    '50,lamp_2_red,{"product_status":1,"a":2}',
    '50,lamp_2_red,"{""product_status"":1}"',
    '50\tlamp_2_red',
    'product_name;product_id\nlamp_2_red;50',
  ])('give a product its whole name: %j', async (products) => {
    const { areas } = await resultsOf({ actions, cities: '1 南京 华东', products });
    expect(areas.map(({ area, productName }) => [area, productName])).toEqual([
      ['华东', 'lamp_2_red'],
      ['Unknown', null],
    ]);
  });

  test('count a click once when its city is listed twice, and report rows that differ or have no id', async () => {
    const cities = '1\tNanjing\tEast\n1\tNanjing\tEast\n1\tXian\tWest\n\tWuxi\tEast';
    const { areas, badRows } = await resultsOf({ actions, cities });
    expect(areas.map(({ area, clicks }) => [area, clicks])).toEqual([
      ['East', 1],
      ['Unknown', 1],
    ]);
    expect(badRows.map(({ line, reason }) => [line, reason])).toEqual([
      [4, 'missing_field'],
      [3, 'duplicate_id'],
    ]);
  });
});

test('a visit log that is given twice is refused, and parts with no rows are not', async () => {
  await expect(computeFrom({ actions: [CLEAN, gzipSync(CLEAN)] })).rejects.toThrow(
    /actions.txt and actions1.txt have the same/,
  );
  const empty = toText([HEADER]);
  expect((await resultsOf({ actions: [empty, CLEAN, empty, '', ''] })).totals.rowsRead).toBe(ROWS.length);
});

test.each([
  ['products', '1\t北京\t华北\n2\t上海\t华东\n', 'cities file'],
  ['products', 'city_id,city_name,area\n1,Leeds,North\n', 'cities file'],
  ['products', 'area,city_name,city_id\nNorth,Leeds,1\n', 'cities file'],
  ['products', 'id,name,area\n1,Leeds,North\n', 'cities file'],
  ['products', '1\tuser1\tAnn\t31\tnurse\tLeeds\tfemale\n', 'users file'],
  ['products', CLEAN, 'visit log'],
  ['cities', '1\tlamp\t{"product_status": 1}\n', 'products file'],
  ['users', '商品ID,商品名称\n1,台灯\n', 'products file'],
])('another table in the place of the %s is refused: %#', async (kind, content, title) => {
  await expect(computeFrom({ actions: CLEAN, [kind]: content })).rejects.toThrow(`looks like a ${title}`);
});
