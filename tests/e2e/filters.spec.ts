import { button, clicks, expect, expectRows, settled, figure, goToPage, panel, test } from './support';
import { sendWeek } from './support/traffic';

async function choose(page, filter, search, choice) {
  const bar = page.getByRole('group', { name: 'Filters' });
  if (filter === 'Ad type') await button(bar, 'More').click();
  await button(bar, filter).click();
  await bar.getByLabel('Search').fill(search);
  await button(bar, choice).click();
}

test('days and filters live in the address, follow the reader and are undone by Back', async ({ page, noon }) => {
  await sendWeek(noon);
  await page.goto(noon.url);
  const counted = figure(page, 'Counted clicks');
  await expect(counted).toHaveText('1,237');

  for (const [range, total] of [
    ['Yesterday', '1,050'],
    ['30 days', '2,294'],
    ['Today', '1,237'],
    ['7 days', '2,294'],
  ]) {
    await button(page, range).click();
    await expect(counted).toHaveText(total);
  }
  await button(page, 'Custom').click();
  await page.getByLabel('To', { exact: true }).fill('2026-03-08');
  await expect(page).toHaveURL(`${noon.url}/?from=2026-03-04&to=2026-03-08`);
  await expect(counted).toHaveText('7');
  await button(page, 'Today').click();

  await choose(page, 'Advertiser', 'whe', 'Wheels');
  await expect(counted).toHaveText('437');
  await choose(page, 'City', '宿州', 'Suzhou Anhui');
  await expect(counted).toHaveText('137');
  await settled(page);
  await expect(page.getByText('Not filtered by')).toHaveCount(0);

  await goToPage(page, 'Regions and ads');
  await expect(page).toHaveURL(`${noon.url}/regions?province=Anhui&city=Suzhou&advertiser=Wheels`);
  await page.reload();
  await expect(counted).toHaveText('137');
  await expect(button(page, 'Province: Anhui')).toBeVisible();
  await page.goBack();
  await page.goBack();
  await expect(counted).toHaveText('437');
  await button(page, 'Clear filter: Advertiser').click();

  await choose(page, 'Ad type', '', 'Banner');
  await expect(counted).toHaveText('700');
  await page.goBack();
  await choose(page, 'Ad', '单车', '城市单车 bike');
  await choose(page, 'Province', 'jiang', 'Jiangsu');
  await expect(counted).toHaveText('300');
  await button(page, 'Clear all').click();
  await panel(page, 'Leading ads').getByRole('cell', { name: '700' }).click();
  await expect(button(page, 'Ad: Spring tea')).toBeVisible();
  await expect(counted).toHaveText('700');
});

test('regions open into cities and ads, and are sorted, searched and paged', async ({ page, noon }) => {
  await sendWeek(noon);
  await page.goto(`${noon.url}/regions`);
  await expect(figure(page, 'Counted clicks')).toHaveText('1,237');
  await expect(figure(page, 'Invalid rate')).toHaveText('0.2%');
  const jiangsu = ['Jiangsu', '1,000', '80.8%', '1,000', '0', '0.0%'];
  const anhui = ['Anhui', '137', '11.1%', '137', '0', '0.0%'];
  const zhejiang = ['Zhejiang', '100', '8.1%', '1', '3', '2.9%'];
  await expectRows(page, [jiangsu, anhui, zhejiang]);
  await button(page.getByRole('table'), 'Province').click();
  await expectRows(page, [anhui, jiangsu, zhejiang]);
  await page.getByRole('searchbox').fill('江');
  await expectRows(page, [jiangsu, zhejiang]);

  await button(page, 'Jiangsu').click();
  await expectRows(page, [
    ['Nanjing Jiangsu', '700', '70.0%', '700', '0', '0.0%'],
    ['Suzhou Jiangsu', '300', '30.0%', '300', '0', '0.0%'],
  ]);
  await expect(page.getByRole('searchbox')).toHaveValue('');
  await button(page, 'Suzhou Jiangsu').press('Enter');
  await expectRows(page, [['城市单车 bike', '300', '100.0%', '300', '0', '0.0%', '']]);
  await button(page, 'All regions').click();

  await noon.send(Array.from({ length: 50 }, (_, index) => clicks(1, { province: `Zone ${100 + index}` })));
  await button(page, 'Next').click();
  await expect(page.getByText('Page 2 of 2 · 53 in all')).toBeVisible();
  await expect(page.locator('tbody td:first-child')).toHaveText(['Zone 147', 'Zone 148', 'Zone 149']);
});
