import { button, clicks, expect, expectAccessible, expectRows, figure, goToPage, panel, test } from './support';

const ORDERS = [
  '订单号,用户ID,支付时间,实付金额,订单状态',
  'A/1,ann,2026-03-10 10:20:00,"1,200.50",交易成功',
  'A/2,bob,2026-03-10 02:02:00,30,交易成功',
  'A/3,cat,2026-03-10 11:00:00,7,交易成功',
  'A/4,ann,2026-03-10 11:30:00,99,交易关闭',
].join('\n');

test('an admin imports orders, sees why some have no click, and withdraws one', async ({
  page,
  noon: app,
  browser,
}) => {
  const timestamp = '2026-03-10T10:00:00+08:00';
  await app.send(clicks(1, { timestamp, userId: 'ann' }), clicks(1, { timestamp, userId: 'bob' }));
  await app.signIn(page);
  await page.goto(`${app.url}/admin/import`);
  await expect(page.getByText('No file has been imported')).toBeVisible();
  await expect(page.getByRole('navigation').getByRole('link', { name: 'Conversions' })).toHaveCount(0);

  await button(page, 'Conversions').click();
  const file = { name: '订单.csv', mimeType: 'text/csv', buffer: Buffer.from(ORDERS) };
  await page.getByLabel('Orders or other conversions').setInputFiles(file);
  await expect(page.getByText('"订单状态" holds "交易关闭", which is not a conversion')).toBeVisible();
  await page.getByLabel('Conversion when').fill('订单状态=交易成功');
  await button(page, 'Check again').click();
  await expect(panel(page, 'How the file is read').getByRole('cell', { name: '1200.50' })).toBeVisible();
  await button(page, 'Import 4 lines').click();
  await expect(figure(page, 'Accepted')).toHaveText('3');

  await goToPage(page, 'Conversions');
  const latest = panel(page, 'Latest conversions');
  await expectRows(latest, [
    ['A/3 2026-03-10 11:00:00', 'cat', '¥7.00', '–', 'No click Withdraw'],
    [
      'A/2 2026-03-10 02:02:00',
      'bob',
      '¥30.00',
      'Ad a1 7 hr later',
      'Before its click 8 h early: another time zone? Withdraw',
    ],
    ['A/1 2026-03-10 10:20:00', 'ann', '¥1,200.50', 'Ad a1 20 min earlier', 'Attributed Withdraw'],
  ]);
  await expect(figure(page, 'Attributed revenue')).toHaveText('¥1,200.50');
  await expect(page.getByText('1 conversion is almost exactly 8 hours before the click')).toBeVisible();
  await expect(
    panel(page, 'Time from click to order').getByRole('row', { name: /10 to 60 minutes 1 100/ }),
  ).toBeVisible();
  await expectAccessible(page);

  const visitor = await browser.newPage();
  await visitor.goto(`${app.url}/conversions?show=attributed`);
  await expectRows(panel(visitor, 'Latest conversions'), [
    ['A/1 2026-03-10 10:20:00', 'Ad a1 20 min earlier', 'Attributed'],
  ]);
  await expect(visitor.getByText('¥')).toHaveCount(0);

  await button(page, 'Withdraw order A/1').click();
  await button(page.getByRole('dialog'), 'Withdraw').click();
  await expect(figure(page, 'Withdrawn')).toHaveText('1');
  await expect(figure(page, 'Attributed revenue')).toHaveText('¥0.00');
  await expect(visitor.getByText('No conversion matches.')).toBeVisible();
  await visitor.close();

  await page.getByRole('button', { name: /^No click/ }).click();
  await expectRows(latest, [['A/3 2026-03-10 11:00:00', 'cat', '¥7.00', '–', 'No click Withdraw']]);
});
