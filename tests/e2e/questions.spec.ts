// A product manager's second questions, each answered in the browser and checked against the clicks that were sent.
import {
  button,
  clicks,
  download,
  expect,
  expectRows,
  expectTooltip,
  figure,
  goToPage,
  panel,
  settled,
  test,
} from './support';

const at = (day, clock) => `2026-03-${day}T${clock}:00+08:00`;
const GUANGDONG = { province: 'Guangdong', city: 'Shenzhen' };
const TEA = { adId: 'tea', channel: 'feed', device: 'mobile' };
const BIKE = { adId: 'bike', channel: 'search', device: 'desktop' };

/** Today, tea has 100 clicks by 71 users and 2,000 impressions, and bike has 30 clicks. */
async function sendFortnight(app) {
  await app.call('PUT', '/api/v1/ads/tea', { name: 'Spring tea', advertiser: 'Leaf & Co', adType: 'Banner' });
  await app.call('PUT', '/api/v1/ads/bike', { name: 'City bike', advertiser: 'Wheels', adType: 'Video' });
  await app.send(
    clicks(1, { ...BIKE, timestamp: '2026-02-20T10:00:00+08:00' }),
    clicks(50, { ...TEA, timestamp: at('03', '09:00') }),
    clicks(200, { ...BIKE, timestamp: at('03', '09:00') }),
    clicks(11, { ...TEA, timestamp: at('03', '20:00') }),
    clicks(65, { ...BIKE, timestamp: at('09', '09:00') }),
    clicks(5, { ...BIKE, timestamp: at('09', '20:00') }),
    clicks(40, { ...TEA, ...GUANGDONG, timestamp: at('10', '09:10') }),
    clicks(30, { ...TEA, ...GUANGDONG, timestamp: at('10', '12:10'), userId: 'fan' }),
    clicks(30, { ...TEA, timestamp: at('10', '12:10') }),
    clicks(30, { ...BIKE, timestamp: at('10', '12:10') }),
    clicks(2000, { ...TEA, timestamp: at('10', '09:10'), event: 'impression' }),
  );
}

test('how did this ad do in Guangdong by hour, and against earlier days?', async ({ page, noon }) => {
  await sendFortnight(noon);
  await page.goto(`${noon.url}/trends?adId=tea&province=Guangdong`);
  await button(page, 'By hour').click();
  const ads = panel(page, 'Ads compared');
  await expectRows(ads, [['Spring tea tea', '70', '0', '0.0%', '', '']]);
  await expectTooltip(ads, 9 / 12, /^09:00\s+Spring tea\s+40$/);

  const { x, y, width } = await ads.locator('.recharts-cartesian-grid').boundingBox();
  await page.mouse.move(x + (width * 8) / 12, y + 50, { steps: 3 });
  await expect(ads.getByRole('figure').getByRole('status')).toContainText('08:00');
  await page.mouse.down();
  await page.mouse.move(x + (width * 10) / 12, y + 50, { steps: 5 });
  await expect(ads.getByRole('figure').getByRole('status')).toContainText('10:00');
  await page.mouse.up();
  await expect(page.getByText('2026-03-10 08:00 – 2026-03-10 10:59')).toBeVisible();
  await page.reload();
  await expectRows(ads, [['Spring tea tea', '40', '0', '0.0%', '', '']]);
  await button(page, 'Zoom out').click();

  await page.goto(`${noon.url}/trends?adId=tea&compare=tea,bike`);
  await expect(ads).toContainText('the filters rule them out: City bike');
  await button(page, 'Clear those filters').click();
  await expect(ads.locator('tbody td:nth-child(2)')).toHaveText(['60', '30']);

  await button(page, 'Whole day').click();
  await expectRows(panel(page, 'Against earlier days'), [
    ['Today · Mar 10', '130', '', ''],
    ['Yesterday · Mar 9', '65', '+100.0%', '70'],
    ['A week ago · Mar 3', '250', '−48.0%', '261'],
  ]);
  await button(page, '7 days').click();
  await button(page, 'Channels').click();
  await expect(panel(page, 'Channels compared').locator('tbody td:nth-child(2)')).toHaveText(['100', '100']);
});

test('which advertiser is up this week, how many people clicked, and what is the CTR?', async ({ page, noon }) => {
  await sendFortnight(noon);
  await page.goto(`${noon.url}/?range=7d`);
  await goToPage(page, 'Regions and ads');
  await button(page, 'Advertisers').click();
  await button(page, 'Change').click();
  await expectRows(page, [
    ['Leaf & Co', '100', '71', '2,000', '5.00%', '0.0%', '+100.0%', '+50', '', ''],
    ['Wheels', '100', '100', '0', '–', '0.0%', '−50.0%', '-100', '', ''],
  ]);
  expect(String(await download(page)).split('\r\n')[1]).toBe(
    '2026-03-04,2026-03-10,Leaf & Co,100,0,0.00%,50.00%,2000,5.00%,71,No,50,100.00%,100,50',
  );
  await page.getByRole('link', { name: 'Open the page of Leaf & Co' }).click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Leaf & Co');
  await page.getByRole('link', { name: 'Open the page of Spring tea' }).click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Spring tea');
  await expect(figure(page, 'Users')).toHaveText('71');
  await expect(figure(page, 'CTR')).toHaveText('5.00%');
  await noon.send(clicks(1, TEA));
  await expect(figure(page, 'Users')).toHaveText('72');

  await page.goto(`${noon.url}/regions`);
  await button(page, 'Devices').click();
  await button(page, 'desktop').click();
  await expect(figure(page, 'Counted clicks')).toHaveText('30');
  await expect(button(page, 'Device: desktop')).toBeVisible();
});

test('every page applies each filter that it shows', async ({ page, noon }) => {
  await sendFortnight(noon);
  const counted = async () => Number(await figure(page, 'Counted clicks').textContent());
  const sumOf = async (cells) => (await cells.allTextContents()).reduce((sum, text) => sum + parseInt(text), 0);
  const pages = {
    '/': counted,
    '/regions': counted,
    '/top': () => sumOf(page.getByText(/^\d+ in all$/)),
    '/trends': () => sumOf(panel(page, 'Ads compared').locator('tbody td:nth-child(2)')),
  };
  for (const [filter, wanted] of [
    ['province=Guangdong', 70],
    ['city=Nanjing&adId=tea', 30],
    ['advertiser=Wheels', 30],
    ['adType=Banner', 100],
    ['area=华东', 60],
    ['channel=feed&province=Jiangsu', 30],
    ['device=mobile', 100],
  ]) {
    await page.goto(`${noon.url}/?${filter}`);
    for (const [path, read] of Object.entries(pages)) {
      await page.getByRole('navigation').locator(`a[href^="${path}?"]`).click();
      await page.waitForURL((url) => url.pathname === path);
      if (path === '/trends') await button(page, 'Whole day').click();
      await expect.poll(read, { message: `${path}?${filter}` }).toBe(wanted);
      await expect(page.getByText(/Not filtered by|cannot filter by/)).toHaveCount(0);
    }
  }
});

test('past days have no live panels, periods can be stepped through, and an unknown range is refused', async ({
  page,
  noon,
}) => {
  await sendFortnight(noon);
  await page.goto(noon.url);
  await expect(panel(page, 'Last minute')).toBeVisible();
  await button(page, 'Previous period').click();
  await expect(figure(page, 'Counted clicks')).toHaveText('70');
  await settled(page);
  await expect(page.getByText(/Last minute|Clicks per second/)).toHaveCount(0);
  await button(page, 'This month').click();
  await expect(figure(page, 'Counted clicks')).toHaveText('461');
  await button(page, 'Previous period').click();
  await expect(button(page, 'Last month')).toHaveAttribute('aria-pressed', 'true');
  await expect(figure(page, 'Counted clicks')).toHaveText('1');

  await page.goto(`${noon.url}/ads?range=14d`);
  await expect(page.getByText('The address has range=14d')).toBeVisible();
  await expect(figure(page, 'Counted clicks')).toHaveCount(0);
});
