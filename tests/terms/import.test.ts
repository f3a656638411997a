import ExcelJS from 'exceljs';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { newAccount } from '@/tests/access/client';
import { ENGINES } from '@/tests/support/runtime';
import { openTerms, TODAY } from './support';

/** Each row as its values that are not null. */
const brief = (rows) =>
  rows.map((row) =>
    Object.values({ ...row, to: null })
      .filter(Boolean)
      .join(' '),
  );

describe.each(ENGINES)("terms in the catalogue's import on %s", (engine) => {
  it('are read from a Chinese price list, with several days for one ad', async () => {
    const { api, termsOf } = await openTerms(engine);
    const table = [
      '广告ID,广告主,计费方式,单价（元）,日预算,月预算,生效日期',
      'a,茶行,按点击,0.5,不限,,2024/3/10',
      'a,茶行,CPC,￥0.335,"1,000",1.5万,2024年3月1日',
      'b,车行,按千次展示付费,12元,,,20240301',
      'c,车行,,,,,',
      'd,乙,cpa,9,,,2024-03-15',
      'd,甲,cpa,9,,,2024-03-01',
    ];
    const file = iconv.encode(table.join('\r\n'), 'gbk');
    expect(await api('POST', 'ads', file)).toEqual({ imported: 4 });
    expect(brief(await termsOf('a'))).toEqual(['2024-03-01 cpc 0.335 1000.00 15000.00', '2024-03-10 cpc 0.50']);
    expect(brief(await termsOf('b'))).toEqual(['2024-03-01 cpm 12.00']);
    expect(await termsOf('c')).toEqual([]);
    expect(brief(await termsOf('d'))).toEqual(['2024-03-01 甲 cpa 9.00', '2024-03-15 乙 cpa 9.00']);
    expect(await api('GET', 'ads/d')).toMatchObject({ advertiser: '乙' });
    expect((await api('GET', 'audit?action=ad_terms_change')).rows).toHaveLength(5);
    expect((await api('POST', 'ads?dryRun=true', file)).preview).toMatchObject({ unchanged: 4, changeCount: 0 });
  });

  it('keep what has no column, begin today, and are saved only as they were previewed', async () => {
    const { api, refusal, termsOf } = await openTerms(engine);
    await api('PUT', 'ads/a/terms/2024-03-01', { advertiser: 'A', model: 'cpm', price: 1, dailyBudget: 9 });
    await api('PUT', 'ads/a/terms/2024-04-01', { price: 7 });
    await api('PUT', 'ads/b/terms/2024-03-01', { price: 1 });
    const table = 'id,price\na,2\nb,\nnew,3\n';
    const { preview, notes, version } = await api('POST', 'ads?dryRun=true', table);
    expect(preview).toMatchObject({ added: 1, changed: 2, erased: 1 });
    expect(preview.changes).toEqual([
      { adId: 'b', field: 'price', day: TODAY, from: '1.00', to: null },
      { adId: 'a', field: 'price', day: TODAY, from: '1.00', to: '2.00' },
      { adId: 'new', field: 'price', day: TODAY, from: null, to: '3.00' },
    ]);
    expect(notes).toEqual(['erase 1', 'begin today', 'later terms'].map((text) => expect.stringContaining(text)));
    expect(await termsOf('new')).toEqual([]);

    await api('PUT', 'ads/b/terms/2024-03-01', { price: 5 });
    expect(await refusal('POST', `ads?ifVersion=${version}`, table)).toMatchObject({ code: 'changed_meanwhile' });
    await api('PUT', 'ads/b/terms/2024-03-01', { price: 1 });
    await api('POST', `ads?ifVersion=${version}`, table);
    expect(brief(await termsOf('a'))[1]).toBe('2024-03-20 A cpm 2.00 9.00');
    expect(brief(await termsOf('new'))).toEqual(['2024-03-20 3.00']);
  });
});

it('a workbook gives numbers and dates, and a table with decimal commas says so', async () => {
  const { api, termsOf } = await openTerms();
  const workbook = new ExcelJS.Workbook();
  workbook.addWorksheet('Prices').addRows([
    ['Ad ID', 'Price', 'Monthly budget', 'From'],
    ['a', 1.429999948, 1.234, new Date('2024-03-01')],
    ['b', 5e-6, '¥1,234.50', '31/01/2024'],
  ]);
  await api('POST', 'ads', Buffer.from(await workbook.xlsx.writeBuffer()));
  const { notes } = await api('POST', 'ads', 'id;price;daily budget;from\nc;0,335;1.500;2024-03-01\n合计;;;\n');
  expect(notes).toEqual([expect.stringContaining('decimal comma'), expect.stringContaining('totals')]);
  expect(brief((await Promise.all(['a', 'b', 'c'].map(termsOf))).flat())).toEqual([
    '2024-03-01 1.43 1.234',
    '2024-01-31 0.000005 1234.50',
    '2024-03-01 0.335 1500.00',
  ]);
});

it('a table with doubtful terms is refused whole, with the line and the cause', async () => {
  const { api, refusal } = await openTerms();
  const days = Array.from({ length: 1001 }, (_, day) => new Date(Date.UTC(2020, 0, day)).toISOString().slice(0, 10));
  for (const [table, cause] of [
    [`id,price,from\n${days.map((day) => `a,1,${day}\n`).join('')}`, 'over 1000 days'],
    [`id,price\n${Array.from({ length: 20_001 }, (_, ad) => `${ad},1\n`).join('')}`, 'over 20,000 terms'],
    ['id,price\na,1\nb,"1,234"\n', 'Line 3: Price: The amount "1,234" may mean'],
    ['id,price,daily budget\na,1,234.50,\n', 'Line 2: It has more cells'],
    ['id,price\na,$1\n', 'not in CNY'],
    ['id,Price ($)\na,1\n', 'not in CNY'],
    ['id,单价（分）\na,1\n', 'needs a header'],
    ['id,price,model\na,1,monthly\n', 'Line 2: Model:'],
    ['id,price,from\na,1,01/03/2024\n', 'more than one day'],
    ['id,price,from\na,1,2024-03-01 15:00\n', 'a whole day'],
    ['id,price,from\na,1,2024-02-30\n', 'a whole day'],
  ]) {
    expect(await refusal('POST', 'ads', table)).toMatchObject({ status: 400, detail: expect.stringContaining(cause) });
  }
  expect((await api('GET', 'ads')).rows).toEqual([]);
});

it("the catalogue's download has today's terms for those who see money, and imports again without change", async () => {
  const server = await openTerms();
  const { api, get } = server;
  await api('PUT', 'ads/plain', { name: 'Plain' });
  expect((await api('GET', 'ads')).rows[0]).not.toHaveProperty('price');
  await api('PUT', 'ads/a', { advertiser: 'A' });
  await api('PUT', 'ads/a/terms/2024-02-01', { price: 9 });
  await api('PUT', 'ads/a/terms/2024-03-01', { advertiser: 'B', price: '1.234', monthlyBudget: '999999999.999999' });
  await api('PUT', 'ads/b/terms/2024-03-01', { model: 'cpm', price: '0.000001', dailyBudget: 1000 });
  await api('PUT', 'ads/b/terms/2024-04-01', { price: 2 });
  expect((await api('GET', 'ads')).rows.map(({ price }) => price)).toEqual(['1.234', '0.000001', null]);
  for (const query of [
    'format=csv',
    'format=xlsx&lang=zh',
    'format=csv&lang=zh&readable=true',
    'format=xlsx&readable=true',
  ]) {
    const file = Buffer.from(await (await get('ads', query)).arrayBuffer());
    const { preview } = await api('POST', 'ads?dryRun=true', file);
    expect(preview, query).toMatchObject({ unchanged: 3, changes: [], ignoredColumns: [] });
  }
  const viewer = await newAccount(server, 'ann', 'viewer');
  expect(JSON.stringify([await viewer.get('/api/v1/ads'), await viewer.get('/api/v1/ads?format=csv')])).not.toMatch(
    /price|budget|1\.234/i,
  );
});
