import { button, clicks, expect, expectRows, expectTooltip, figure, panel, test } from './support';
import { sendWeek } from './support/traffic';

test('top shows three ads or more, with changes in rank and ties', async ({ page, noon }) => {
  await sendWeek(noon);
  await noon.send(
    ['10', '9', '11'].map((adId) => clicks(5, { adId })),
    clicks(1, { adId: 'last' }),
  );
  await page.goto(`${noon.url}/top`);
  const ads = panel(page, 'Jiangsu').getByRole('listitem');
  await expect(ads).toHaveText([/Spring tea tea\s+700/, /城市单车 bike\s+300/, /9\s+Tie\s+5/], {
    useInnerText: true,
  });
  for (const [place, change] of ['Up 1', 'Down 1', 'New in the list'].entries()) {
    await expect(ads.nth(place).getByRole('img')).toHaveAccessibleName(change);
  }
  await expect(ads.first().getByRole('link', { name: /^Open the page/ })).toHaveAttribute('href', /province=Jiangsu/);
  await button(page, 'Top 5').click();
  await expect(ads).toContainText(['tea', 'bike', '9', '10', '11']);
  await expect(ads).toHaveCount(5);
  await button(page, 'Top 10').click();
  await expect(ads).toHaveCount(6);
  await button(page, 'By name').click();
  await expect(page.getByRole('heading', { level: 2 })).toHaveText(['Anhui', 'Jiangsu', 'Zhejiang']);
});

test('trends compare ads or provinces over a window or a past day', async ({ page, noon }) => {
  await sendWeek(noon);
  await noon.send(clicks(9, { adId: 'a,b', timestamp: '2026-03-10T08:00:00+08:00' }));
  await page.goto(`${noon.url}/trends`);
  const ads = panel(page, 'Ads compared');
  const names = page.locator('tbody td:first-child');
  await expect(names).toHaveText(['Spring tea tea', '城市单车 bike', '007']);
  await expect(ads.locator('.recharts-line')).toHaveCount(3);
  await expectTooltip(ads, 1, /^12:3\d · still counting/);
  await page.getByLabel('Overlay filtered clicks').click();
  await expect(ads.locator('.recharts-line')).toHaveCount(6);

  await button(page, '30 min').click();
  await expect(ads).toContainText('No clicks in this window.');
  await button(page, '6 h').click();
  await expect(names).toHaveCount(4);
  await button(page, 'Stop comparing Spring tea').click();
  await button(page, 'Stop comparing 007').click();
  await page.reload();
  await expect(names).toHaveText(['城市单车 bike', 'a,b']);
  await button(page, 'Add an ad').click();
  await ads.getByLabel('Search').fill('007');
  await button(ads, '007').click();
  await expect(names).toHaveText(['城市单车 bike', 'a,b', '007']);
  await button(page, 'Show the leaders').click();
  await button(page, 'Add an ad').click();
  await ads.getByLabel('Search').fill('007');
  await button(ads.locator('form'), '007').click();
  await expect(names).toHaveCount(1);
  await names.click();
  await expect(names).toHaveText(['007']);
  await expect(page).toHaveURL(/compare=007/);

  await button(page, '24 h').click();
  await button(page, 'Provinces').click();
  await expectRows(page, [
    ['Jiangsu', '1,059', '0', '0.0%', ''],
    ['Anhui', '137', '0', '0.0%', ''],
    ['Zhejiang', '100', '3', '2.9%', ''],
  ]);
  await button(page, 'Yesterday').click();
  await expectRows(panel(page, 'Provinces compared'), [['Jiangsu', '1,050', '0', '0.0%', '']]);
  await expect(page.getByRole('group', { name: 'Window' })).toBeHidden();
  await expect(page.locator('.unfinished')).toHaveCount(0);

  await button(page, '7 days').click();
  await expect(panel(page, 'All clicks')).toContainText('Clicks per hour');
  await expect(page.getByRole('row', { name: /Jiangsu/ })).toContainText('2,066');
  // No sum by minute holds a city and an ad together, so this comes from the click log.
  await page.goto(`${noon.url}/trends?range=7d&city=Suzhou&adId=bike&by=province`);
  const suzhous = [
    ['Jiangsu', '300', '0', '0.0%', ''],
    ['Anhui', '137', '0', '0.0%', ''],
  ];
  await expectRows(page, suzhous);
  await button(page, 'By day').click();
  await expect(panel(page, 'All clicks')).toContainText('Clicks per day');
  await expectRows(page, suzhous);

  await page.goto(`${noon.url}/ads/bike`);
  await expect(page).toHaveTitle('城市单车 · AdPulse');
  await expect(page.getByText('ID bike · Wheels · Video · Mar 10, 2026')).toBeVisible();
  await expect(figure(page, 'Counted clicks')).toHaveText('437');
  await expect(page.locator('.unfinished')).toBeVisible();
  await expectRows(panel(page, 'Leading cities'), [
    ['Suzhou Jiangsu', '300', '68.6%'],
    ['Suzhou Anhui', '137', '31.4%'],
  ]);
});

test('clicks around midnight in Shanghai fall on its days and minutes, with the server on UTC and the browser in New York', async ({
  page,
  launch,
}) => {
  const app = await launch({ at: '2026-03-10T00:05:00+08:00' });
  await app.send(
    clicks(1, { adId: 'before', timestamp: Date.parse('2026-03-09T23:59:59+08:00') }),
    clicks(2, { adId: 'midnight', timestamp: Date.parse('2026-03-10T00:00:00+08:00') }),
    clicks(4, { adId: 'morning', timestamp: Date.parse('2026-03-10T07:59:59+08:00') }),
  );

  /** Walks the chart by keyboard, and resolves to the minutes that have clicks. */
  async function busyMinutes(at, by) {
    app.setClock(at);
    await page.goto(`${app.url}/trends?minutes=30&by=${by}`);
    const chart = panel(page, 'All clicks');
    await chart.getByRole('application').focus();
    const found = {};
    let last = '';
    for (let step = 0; step < 30; step++) {
      if (step > 0) await page.keyboard.press('ArrowRight');
      await expect(chart.getByRole('status')).not.toHaveText(last, { useInnerText: true });
      last = await chart.getByRole('status').innerText();
      const [, minute, counted] = /(\d\d:\d\d).*Counted\s+(\d+)/s.exec(last);
      if (counted !== '0') found[minute] = Number(counted);
    }
    return found;
  }
  expect(await busyMinutes('2026-03-10T00:05:00+08:00', 'ad')).toEqual({ '23:59': 1, '00:00': 2 });
  // Another view than the first, which would not notice the clock's jump until its minute ended.
  expect(await busyMinutes('2026-03-10T08:05:00+08:00', 'province')).toEqual({ '07:59': 4 });

  await page.goto(`${app.url}/regions?by=ad&from=2026-03-09&to=2026-03-09`);
  await expect(page.locator('tbody td:first-child')).toHaveText(['before']);
  await button(page, 'Today').click();
  await expect(page.locator('tbody td:first-child')).toHaveText(['morning', 'midnight']);
  await expect(page.getByText('Mar 10, 2026')).toBeVisible();
  await expect(page.getByRole('banner')).toContainText('Asia/Shanghai');
});
