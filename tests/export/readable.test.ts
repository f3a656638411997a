import { parse } from 'csv-parse/sync';
import excel from 'exceljs';
import { describe, expect, it } from 'vitest';
import { Percent } from '@/server/export/columns';
import { tableResponse } from '@/server/export/table-response';
import { click, count, MAIN_ENGINES, openServer, testEnv } from '@/tests/support/runtime';

const ADVERTISER = '=好茶 "A"; x/../y';
const DAYS = 'from=2024-03-01&to=2024-03-02';
const time = Date.parse('2024-03-01T16:30:05Z');

const fileOf = (response) => decodeURIComponent(response.headers.get('Content-Disposition').split("UTF-8''")[1]);
const rowsOf = async (response) => parse(await response.text());

describe.each(MAIN_ENGINES)('a readable download on %s', (engine) => {
  it('has names, dates, local times and rounded rates, and leaves the plain file as it was', async () => {
    const { runtime, call } = await openServer(testEnv(engine, { DAILY_CLICK_CAP: '2', TIME_ZONE: 'Asia/Shanghai' }));
    await count(runtime, Array(3).fill(click({ time, ad: '7', user: '=u' })));
    await call('/api/v1/ads/7', { method: 'PUT', body: JSON.stringify({ name: '+Tea', advertiser: ADVERTISER }) });
    const get = (path, lang = 'en') => call(`/api/v1/${path}&format=csv&readable=true&lang=${lang}`);

    const filter = `province=${encodeURIComponent('江苏省')}&advertiser=${encodeURIComponent(ADVERTISER)}`;
    const breakdown = await get(`breakdown?by=ad&${DAYS}&${filter}`, 'zh');
    expect(fileOf(breakdown)).toBe('点击分布_按广告_江苏_好茶-A-x-y_2024-03-01_2024-03-02.csv');
    expect(breakdown.headers.get('Content-Disposition')).toMatch(
      /^attachment; filename="[\w.-]+"; filename\*=[\w%.'-]+$/,
    );
    expect(parse(await breakdown.text(), { columns: true })).toMatchObject([
      {
        ...{ 开始日期: '2024-03-01', 结束日期: '2024-03-02', 省份: '江苏', 广告ID: '7', 广告名称: "'+Tea" },
        ...{ 广告主: `'${ADVERTISER}`, 有效点击: '2', 无效率: '33.33%', 占比: '100.00%' },
      },
      { 开始日期: '合计', 广告ID: '', 有效点击: '2', 无效率: '33.33%' },
    ]);

    expect(await rowsOf(await get(`trend?${DAYS}`))).toEqual([
      ['Time (Asia/Shanghai)', 'Ad ID', 'Ad name', 'Counted', 'Filtered'],
      ['2024-03-02 00:30', '7', "'+Tea", '2', '1'],
      ['Total', '', '', '2', '1'],
    ]);
    expect(await (await call(`/api/v1/trend?${DAYS}&format=csv`)).text()).toBe(
      "minute,adId,clicks,filtered,adName\r\n2024-03-01T16:30:00.000Z,7,2,1,'+Tea\r\n",
    );

    const workbook = new excel.Workbook();
    const xlsx = await call(`/api/v1/breakdown?by=ad&${DAYS}&format=xlsx&readable=true`);
    const sheet = (await workbook.xlsx.load(await xlsx.arrayBuffer())).worksheets[0];
    const under = (title) => sheet.getRow(2).getCell(sheet.getRow(1).values.indexOf(title));
    expect([under('Invalid rate').value, under('Invalid rate').numFmt]).toEqual([0.3333, '0.00%']);
    expect([under('Advertiser').value, under('Counted').numFmt]).toEqual([ADVERTISER, undefined]);

    // The blacklist's rows have no ad name of their own, and its file can be imported again.
    const blacklist = await (await get('blacklist?limit=10')).text();
    expect(parse(blacklist, { columns: true })).toMatchObject([
      { Reason: 'Daily cap', 'Ad name': "'+Tea", 'Clicked at (Asia/Shanghai)': '2024-03-02 00:30:05' },
    ]);
    const imported = await call('/api/v1/blacklist', { method: 'POST', body: blacklist });
    expect(await imported.json()).toMatchObject({ listed: 1, blocked: 0 });
  });
});

it('gives every table a dated name and titles for people, and refuses JSON', async () => {
  const { call } = await openServer();
  const { paths } = await (await call('/api/v1/openapi.json')).json();
  const takes = (path, name) => paths[path].get?.parameters?.some((parameter) => parameter.name === name);
  const tables = Object.keys(paths).filter((path) => takes(path, 'format'));
  expect(tables.filter((path) => !takes(path, 'readable'))).toEqual([]);
  for (const path of tables.filter((path) => !paths[path].get.parameters.some(({ required }) => required))) {
    for (const [lang, title] of Object.entries({ en: /^[A-Z](?!.*([a-z][A-Z]))/, zh: /\p{Script=Han}|^IP$/u })) {
      const response = await call(`${path}?format=csv&readable=true&lang=${lang}`);
      expect(fileOf(response), path).toMatch(/_\d{4}-\d\d-\d\d\.csv$/);
      const [header] = await rowsOf(response);
      expect(
        header.filter((text) => !title.test(text)),
        path,
      ).toEqual([]);
    }
  }
  expect((await call('/api/v1/stats?readable=true')).status).toBe(400);
});

it('writes a negative rate as a number, and never as minus zero', async () => {
  const rows = [-0.12345678, -0.00001].map((share) => ({ change: new Percent(share) }));
  const response = tableResponse('t', 'csv', { columns: [{ key: 'change' }], rows, lang: 'en' });
  expect(await rowsOf(response)).toEqual([['change'], ['-12.35%'], ['0.00%']]);
});
