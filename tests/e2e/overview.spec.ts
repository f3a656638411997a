import { button, clicks, expect, expectRows, expectTooltip, figure, goToPage, panel, test } from './support';
import { sendWeek } from './support/traffic';

test('the overview sets each figure beside yesterday, and empties its live parts when traffic stops', async ({
  page,
  noon,
}) => {
  await sendWeek(noon);
  await page.goto(noon.url);
  const stat = (name) => page.getByRole('group', { name, exact: true });
  await expect(stat('Counted clicks')).toHaveText('Counted clicks 1,237 23.7% 1,000 this time yesterday', {
    useInnerText: true,
  });
  await expect(stat('Counted clicks').getByRole('img')).toHaveAccessibleName('Up');
  await expect(stat('Filtered clicks')).toContainText('0 this time yesterday');
  await expect(stat('Invalid rate')).toContainText('0.2 pt');
  await expect(figure(page, 'Blocked users')).toHaveText('1');
  await expectRows(panel(page, 'Leading ads'), [
    ['Spring tea tea', '700', '56.6%', ''],
    ['城市单车 bike', '437', '35.3%', ''],
    ['007', '100', '8.1%', ''],
  ]);

  // Steady traffic from just now until well after, so the figure is the same whenever the page is read.
  const start = Date.parse('2026-03-10T13:00:00+08:00');
  await noon.send(
    Array.from({ length: 30 }, (_, tick) => clicks(20, { adId: 'fresh', timestamp: start - 10_000 + tick * 10_000 })),
  );
  // Views follow the clock at the turn of each minute, so one is near.
  noon.setClock('2026-03-10T13:00:52+08:00');
  await page.goto(`${noon.url}/?adId=fresh`);
  await expect(figure(page, 'Clicks per second')).toHaveText('2.0');
  await expectTooltip(panel(page, 'Last minute'), 0.05, /^13:0\d:\d0\s+Counted\s+20\s+Filtered\s+0$/);

  noon.setClock('2026-03-10T15:00:00+08:00');
  await expect(figure(page, 'Clicks per second')).toHaveText('0.0', { timeout: 90_000 });
  await goToPage(page, 'Trends');
  await expect(panel(page, 'Ads compared')).toContainText('No clicks in this window.');
});

test('the heat grid gives way to a ranked list outside China, and names stay text', async ({ page, noon }) => {
  const hostile = '<img src=x onerror=alert(1)>';
  const dialogs = [];
  page.on('dialog', (dialog) => dialogs.push(dialog.message()));
  await noon.send(clicks(2, { province: 'Ontario', city: hostile, adId: '<b>a/1?%' }));
  await page.goto(noon.url);
  const grid = page.getByRole('group', { name: 'Counted clicks by province' });
  await expectRows(panel(page, 'Leading provinces'), [['Ontario', '2', '100.0%']]);
  await expect(grid).toBeHidden();

  await noon.send(clicks(3, { province: '内蒙古' }));
  await expect(grid.getByRole('button')).toHaveCount(34);
  await expect(page.getByRole('group', { name: 'Other regions' })).toContainText('Ontario2');
  await grid.getByRole('button', { name: /Inner Mongolia\W+3/ }).click();
  await expect(figure(page, 'Counted clicks')).toHaveText('3');
  await page.goBack();

  await page.getByRole('link', { name: 'Open the page of <b>a/1?%' }).first().click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('<b>a/1?%');
  await button(page, `${hostile} Ontario`).click();
  await expect(button(page, `City: ${hostile}`)).toBeVisible();
  await goToPage(page, 'Regions and ads');
  await expect(panel(page, 'Ads')).toContainText(`All regions / Ontario / ${hostile}`);
  await expect(page.locator('main img')).toHaveCount(0);
  expect(dialogs).toEqual([]);
});
