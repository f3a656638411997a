import { expect, test } from 'vitest';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { openBilling } from '@/tests/billing/support';
import { query } from '@/tests/corrections/support';
import { ENGINES } from '@/tests/support/runtime';

test.each(ENGINES)('the report views name each ad and its advertiser of the day, on %s', async (engine) => {
  const { runtime, store, admin, call, send, setTerms, close } = await openBilling(engine);
  const rows = async (view, order) =>
    (await query(runtime, `SELECT * FROM ${view} ORDER BY ${order}`)).map(Object.values);
  await admin.ok('PUT', '/api/v1/ads/tea', { name: '绿茶', advertiser: 'Acme', adType: 'video' });
  await setTerms('tea', '2024-03-01', { advertiser: 'Acme', price: '0.5' });
  await setTerms('tea', '2024-03-02', { advertiser: 'Bolt', price: '2' });
  await send(3, 'tea', '2024-03-01', { channel: 'search' });
  await send(2, 'tea', '2024-03-01', { user: 'bot', city: 'Suzhou' });
  await admin.ok('PUT', '/api/v1/blacklist/bot', {});
  await send(1, 'tea', '2024-03-01', { user: 'bot', city: 'Suzhou' });
  await send(1, 'tea', '2024-03-02');
  const seen = { event: 'view', time: '2024-03-01T12:00:00+08:00', province: 'Jiangsu', city: 'Nanjing' };
  const lines = [
    { ...seen, adId: 'tea', channel: 'search' },
    { ...seen, adId: 'unclicked' },
  ];
  await call('/api/v1/clicks', { method: 'POST', body: lines.map((line) => JSON.stringify(line)).join('\n') });
  await new FoldRunner(store).fold();

  const [acme, bolt] = ['Acme', 'Bolt'].map((name) => ['tea', '绿茶', name, 'video']);
  const unclicked = ['unclicked', null, null, null];
  expect(await rows('report_ad_days', 'date, ad_id')).toEqual([
    ['2024-03-01', ...acme, 1, 5, 1, 2, 3],
    ['2024-03-01', ...unclicked, 1, 0, 0, 0, 0],
    ['2024-03-02', ...bolt, 0, 1, 0, 0, 1],
  ]);
  expect(Object.keys((await query(runtime, 'SELECT * FROM report_ad_days'))[0]).join()).toBe(
    'date,ad_id,ad_name,advertiser,ad_type,impressions,counted,filtered,owed,billable',
  );
  expect(await rows("report_region_days WHERE date = '2024-03-01'", 'city, ad_id')).toEqual([
    ['2024-03-01', 'Jiangsu', 'Nanjing', ...acme, 1, 3, 0],
    ['2024-03-01', 'Jiangsu', 'Nanjing', ...unclicked, 1, 0, 0],
    ['2024-03-01', 'Jiangsu', 'Suzhou', ...acme, 0, 2, 1],
  ]);
  expect(await rows("report_channel_days WHERE ad_id = 'tea'", 'date, channel')).toEqual([
    ['2024-03-01', null, ...acme, 0, 2, 1],
    ['2024-03-01', 'search', ...acme, 1, 3, 0],
    ['2024-03-02', null, ...bolt, 0, 1, 0],
  ]);

  expect(await rows('report_statement_lines', 'month')).toEqual([]);
  await close('2024-03');
  await send(2, 'tea', '2024-03-01');
  await close('2024-04');
  const billed = await query(runtime, 'SELECT * FROM report_statement_lines ORDER BY month, advertiser');
  expect(
    billed.map((line) => ({ ...line, price: line.price && Number(line.price), amount: Number(line.amount) })),
  ).toMatchObject([
    {
      month: '2024-03',
      advertiser: 'Acme',
      number: 1,
      kind: 'charge',
      ad_id: 'tea',
      ad_name: '绿茶',
      model: 'cpc',
      price: 0.5,
      gross: 6,
      filtered: 1,
      credited: 2,
      billable: 3,
      quantity: 3,
      amount: 1.5,
    },
    { month: '2024-03', advertiser: 'Bolt', for_month: '2024-03', amount: 2, currency: 'CNY' },
    {
      month: '2024-04',
      advertiser: 'Acme',
      number: 2,
      for_month: '2024-03',
      kind: 'adjustment',
      ad_id: null,
      price: null,
      amount: 1,
    },
  ]);
});
