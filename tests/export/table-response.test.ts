import { parse } from 'csv-parse/sync';
import excel from 'exceljs';
import { describe, expect, it } from 'vitest';
import { answerTable, pagesOf, tableResponse } from '@/server/export/table-response';

const columns = [{ key: 'id' }, { key: 'name', title: { en: 'Name', zh: '名称' } }, { key: 'clicks' }];
const rows = [
  { id: '401501121320267725', name: '=1+1', clicks: -3 },
  { id: '007', name: '江苏, "南京"\nsecond line', clicks: 1237 },
  { id: '@x', name: null, clicks: 0 },
];
const many = Array.from({ length: 12_000 }, (_, index) => ({ id: `a${index}`, name: 'x', clicks: index }));
const bytesOf = async (response) => Buffer.from(await response.arrayBuffer());

describe('a CSV download', () => {
  it('starts with a byte order mark, keeps Chinese and turns formulas into text', async () => {
    const bytes = await bytesOf(tableResponse('t', 'csv', { columns, rows, lang: 'zh' }));
    expect([...bytes.subarray(0, 3)]).toEqual([0xef, 0xbb, 0xbf]);
    expect(parse(bytes, { bom: true })).toEqual([
      ['id', '名称', 'clicks'],
      ['401501121320267725', "'=1+1", '-3'],
      ['007', '江苏, "南京"\nsecond line', '1237'],
      ["'@x", '', '0'],
    ]);
  });

  it('holds every page, or one page and its cursor when a limit is given', async () => {
    const route = { name: 't', columns, page: pagesOf(many) };
    const whole = await answerTable({ format: 'csv', lang: 'en' }, route);
    expect(parse(await bytesOf(whole), { from: 2 }).map(([id]) => id)).toEqual(many.map(({ id }) => id));
    const part = await answerTable({ format: 'csv', lang: 'en', limit: 2 }, route);
    expect(parse(await bytesOf(part), { from: 2 })).toHaveLength(2);
    const next = await answerTable({ format: 'json', limit: 1, cursor: part.headers.get('Next-Cursor') }, route);
    expect(next.rows).toEqual([many[2]]);
  });

  it("keeps a user's text out of the file name", () => {
    const response = tableResponse('a"\r\n江', 'csv', { columns, rows, lang: 'en' });
    expect(response.headers.get('Content-Disposition')).toBe('attachment; filename="a-.csv"');
  });
});

it('keeps long ids and formulas as text in xlsx, and counts as numbers', async () => {
  const workbook = new excel.Workbook();
  await workbook.xlsx.load(await bytesOf(tableResponse('t', 'xlsx', { columns, rows, lang: 'en' })));
  const cells = (row) => workbook.worksheets[0].getRow(row).values.slice(1);
  expect([1, 2, 3].map(cells)).toEqual([['id', 'Name', 'clicks'], Object.values(rows[0]), Object.values(rows[1])]);
});

describe.each(['csv', 'xlsx'])('a download as %s', (format) => {
  it('fails when its rows fail, so that a part never looks whole', async () => {
    async function* failing() {
      yield* many.slice(0, 2000);
      throw new Error('the database went away');
    }
    const response = tableResponse('t', format, { columns, rows: failing(), lang: 'en' });
    await expect(response.arrayBuffer()).rejects.toThrow('the database went away');
  });

  it('stops reading rows when the client leaves', async () => {
    let closed = false;
    async function* endless() {
      try {
        for (;;) yield* many;
      } finally {
        closed = true;
      }
    }
    const reader = tableResponse('t', format, { columns, rows: endless(), lang: 'en' }).body.getReader();
    await reader.read();
    await reader.read();
    await reader.cancel();
    await expect.poll(() => closed).toBe(true);
  });
});
