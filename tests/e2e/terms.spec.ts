import { button, clicks, expect, expectAccessible, expectRows, panel, test } from './support';

test('an admin prices an ad, is warned of a closed month and of a colleague, and renames the advertiser', async ({
  page,
  noon,
}) => {
  await noon.call('PUT', '/api/v1/ads/tea', { name: 'Spring tea', advertiser: 'Leaf' });
  await noon.send(clicks(10, { adId: 'tea', timestamp: '2026-02-20T12:00:00+08:00' }), clicks(2, { adId: 'tea' }));
  await noon.signIn(page);
  await page.goto(`${noon.url}/ads/tea`);
  const [terms, dialog] = [panel(page, 'Terms'), page.getByRole('dialog')];

  await button(page, 'Set a price').click();
  await dialog.getByLabel('From', { exact: true }).fill('2026-02-01');
  await dialog.getByLabel('Price').fill('¥0.335');
  await dialog.getByLabel('Daily budget').fill('1,234');
  await button(dialog, 'Save').click();
  await expect(dialog.getByRole('alert')).toContainText('may mean 1234 or 1.234');
  await expectAccessible(page);
  await dialog.getByLabel('Daily budget').fill('1,234.50');
  await button(dialog, 'Save').click();
  await expectRows(terms, [['From Feb 1, 2026 Today', '¥0.335 per click', '¥1,234.50 a day', '']]);

  await noon.call('POST', '/api/v1/statements/close', { month: '2026-02' });
  await button(terms, 'Change the terms from Feb 1, 2026').click();
  await dialog.getByLabel('Price').fill('0.5');
  await button(dialog, 'Save').click();
  await expectRows(dialog, [['2026-02', 'Leaf', '+¥1.65']]);
  await dialog.getByLabel('Price').fill('0.3');
  await button(dialog, 'Save').click();
  await expectRows(dialog, [['2026-02', 'Leaf', '-¥0.35']]);
  await expectAccessible(page);
  await button(dialog, 'Confirm').click();
  await expect(terms).toContainText('¥0.30 per click');

  await button(terms, 'Add terms').click();
  await expect(dialog.getByLabel('Daily budget')).toHaveValue('1234.50');
  await noon.call('PUT', '/api/v1/ads/tea/terms/2026-03-10', { monthlyBudget: 9 });
  await button(dialog, 'Save').click();
  await expect(dialog.getByRole('alert')).toContainText('Somebody changed this');
  await button(dialog, 'Cancel').click();
  await expect(terms.getByRole('row').nth(1)).toContainText('No price');
  await button(terms, 'Remove the terms from Mar 10, 2026').click();
  await button(dialog, 'Remove').click();
  await expect(terms.getByRole('row')).toHaveCount(2);

  await button(page, 'Edit').click();
  await dialog.getByLabel('Advertiser').fill('Bud');
  await button(dialog, 'Save').click();
  await expect(dialog).toContainText('changes from today');
  await button(dialog, 'Confirm').click();
  await expect(terms).toContainText('Until Mar 9, 2026, the catalogue listed it under Leaf.');

  await page.goto(`${noon.url}/advertisers/Leaf`);
  await button(terms, 'Add terms').click();
  await dialog.getByLabel('Monthly budget').fill('1万');
  await button(dialog, 'Save').click();
  await button(page, 'Rename').click();
  await dialog.getByLabel('New name').fill('Bud');
  await button(dialog, 'Rename').click();
  await expect(dialog.getByRole('alert')).toContainText('exists already');
  await dialog.getByLabel('New name').fill('茶/叶');
  await button(dialog, 'Rename').click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('茶/叶');
  await expect(terms).toContainText('¥10,000.00 a month');

  const password = 'a-password-for-tests';
  await noon.call('POST', '/api/v1/accounts', { name: 'ann', role: 'analyst', password });
  await noon.signIn(page, 'ann', password);
  await page.reload();
  await expect(terms).toContainText('¥10,000.00 a month');
  await expect(terms.getByRole('button')).toHaveCount(0);
});
