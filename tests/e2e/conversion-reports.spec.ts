import { button, clicks, download, expect, expectAccessible, expectRows, figure, panel, test } from './support';

test('orders appear on the overview, in a breakdown and as a trend, and a viewer is shown no revenue', async ({
  page,
  browser,
  noon,
}) => {
  const timestamp = '2026-03-10T12:00:00+08:00';
  await noon.call('PUT', '/api/v1/ads/tea', { name: 'Tea', advertiser: 'Leaf' });
  await noon.call('PUT', '/api/v1/ads/tea/terms/2026-03-01', { price: '2' });
  const [tea, mug] = [clicks(10, { adId: 'tea', timestamp }), clicks(20, { adId: 'mug', timestamp })];
  await noon.send(tea, mug);
  await noon.signIn(page);
  await page.goto(noon.url);
  await expect(figure(page, 'Spend')).toHaveText('¥20.00');
  await expect(figure(page, 'Conversions')).toHaveCount(0);

  const order = ({ userId }) => ({ time: '2026-03-10T12:10:00+08:00', orderId: userId, user: userId, value: '35.50' });
  await noon.call('POST', '/api/v1/conversions', [tea[0], tea[1], mug[0]].map(order));
  const figures = {
    Conversions: '3',
    'Conversion rate': '10.00%',
    Revenue: '¥106.50',
    'Cost per conversion': '¥10.00',
    'Return on spend': '3.55×',
  };
  for (const [label, text] of Object.entries(figures))
    await expect(figure(page, label)).toHaveText(text, { timeout: 20_000 });
  await expectAccessible(page);

  await page.goto(`${noon.url}/ads`);
  const ads = panel(page, 'Ads');
  await button(ads.getByRole('group', { name: 'Columns' }), 'Conversions').click();
  await expectRows(ads, [
    [expect.stringContaining('Tea'), '10', '¥20.00', '2', '20.00%', '¥71.00', '¥10.00', '3.55×', ''],
    [expect.stringContaining('mug'), '20', 'No price', '1', '5.00%', '¥35.50', '–', '–', ''],
  ]);
  expect(String(await download(ads))).toContain('2,20.00%,71.00,10.00,3.55');

  await page.goto(`${noon.url}/trends`);
  await page.getByLabel('Measure').selectOption('revenue');
  await expect(page.getByRole('row', { name: /Tea/ }).first()).toContainText('¥71.00');

  const viewer = await browser.newPage();
  await viewer.goto(noon.url);
  await expect(figure(viewer, 'Conversions')).toHaveText('3');
  await expect(viewer.getByRole('main')).not.toContainText(/Revenue|¥/);
  await viewer.close();
});
