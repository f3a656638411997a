import { button, clicks, expect, figure, panel, settled, test } from './support';

const NAMES = ['甲', '乙', '丙'].map((end) => `春季新品发布会限时折扣全场满减活动第三期信息流素材${end}`);
const ADVERTISER = 'The Very Long Named Trading Company of the Lower Yangtze';
const PAGES = [
  ...[
    '/',
    '/regions',
    '/regions?by=channel',
    '/ads',
    '/advertisers',
    '/ads/ad-0',
    `/advertisers/${ADVERTISER}`,
    '/top',
    '/trends',
  ],
  ...['/invalid-traffic', '/clicks', '/billing', '/conversions', '/shop', '/pipeline', '/wall'],
  ...[
    'ads',
    'blacklist',
    'suspects',
    'corrections',
    'rules',
    'import',
    'rejections',
    'alerts',
    'accounts',
    'audit',
  ].map((page) => `/admin/${page}`),
];
const WITH_NAMES = ['/', '/ads', `/advertisers/${ADVERTISER}`, '/top', '/trends', '/invalid-traffic'];

async function fill(app) {
  for (const [index, name] of NAMES.entries()) {
    const adId = `ad-${index}`;
    await app.call('PUT', `/api/v1/ads/${adId}`, { name, advertiser: ADVERTISER });
    await app.call('PUT', `/api/v1/ads/${adId}/terms/2026-03-01`, { price: '1234.5', dailyBudget: '1000000' });
    const on = (day, count, fields = {}) =>
      clicks(count, { adId, channel: 'app', timestamp: `2026-03-${day}T12:00:00+08:00`, ...fields });
    await app.send(on('09', 200), on('10', index === 0 ? 50 : 200), on('10', 300, { event: 'impression' }));
  }
}

test('every page fits each width, and long names are shown whole', async ({ page, noon }) => {
  await fill(noon);
  await noon.signIn(page);
  for (const path of PAGES) {
    await page.goto(noon.url + path);
    await settled(page);
    for (const width of [390, 1024, 1093, 1440]) {
      await page.setViewportSize({ width, height: 900 });
      const where = `${path} at ${width}`;
      await expect
        .poll(() => page.evaluate(() => document.documentElement.scrollWidth - innerWidth), where)
        .toBeLessThanOrEqual(0);
      for (const name of WITH_NAMES.includes(path) ? NAMES : []) {
        const label = page
          .getByRole('main')
          .locator('span', { has: page.getByText(name, { exact: true }) })
          .last();
        const { shown, cut } = await label.evaluate((span) => ({
          shown: span.clientWidth,
          cut: span.scrollWidth - span.clientWidth,
        }));
        expect([shown >= 80, cut], where).toEqual([true, 0]);
      }
      if (path === '/ads')
        for (const name of ['Users', 'Impressions', 'CTR']) await expect(button(page, name)).toBeVisible();
    }
  }
});

test('the overview says what changed, and the wall fits its screen and keeps a viewer signed in', async ({
  page,
  launch,
}) => {
  const app = await launch({ at: '2026-03-10T12:30:00+08:00', env: { SESSION_HOURS: '1' } });
  await fill(app);
  await app.call('POST', '/api/v1/accounts', { name: 'screen', role: 'viewer', password: 'a-password-for-tests' });
  await app.signIn(page, 'screen', 'a-password-for-tests');
  await page.setViewportSize({ width: 1920, height: 1080 });
  await page.goto(app.url);
  await expect(panel(page, 'Channels').locator('tbody tr')).toContainText([/app.*450.*50\.00%/]);
  await panel(page, 'What changed')
    .getByRole('link', { name: /^Ad ad-0 .* fell by 75.0%, from 200 to 50 clicks/ })
    .click();
  await expect(figure(page, 'Counted clicks')).toHaveText('50');

  app.setClock('2026-03-10T13:20:00+08:00');
  await Promise.all([page.waitForResponse(/session\/renew/), page.getByRole('link', { name: 'Wall mode' }).click()]);
  await settled(page);
  await expect(page.getByRole('navigation')).toHaveCount(0);
  const overflowing = () =>
    [document.documentElement, ...document.querySelectorAll('main, section')].filter(
      (each) => each.scrollHeight > each.clientHeight + 1,
    ).length;
  expect(await page.evaluate(overflowing)).toBe(0);
  app.setClock('2026-03-10T14:00:00+08:00');
  await page.waitForTimeout(3000);
  expect(await (await page.request.get(`${app.url}/api/v1/session`)).json()).toMatchObject({ name: 'screen' });
});

test('mistakes and shortcuts: a half-typed date, a quick Enter, a zoom with no mouse, and addresses that name nothing', async ({
  page,
  noon,
}) => {
  await fill(noon);
  await page.goto(`${noon.url}/trends?from=2026-03-05&to=2026-03-10`);
  await page.getByLabel('To', { exact: true }).fill('2026-03-01');
  await page.waitForTimeout(1200);
  await expect(page.getByLabel('From', { exact: true })).toHaveValue('2026-03-05');
  await page.getByLabel('To', { exact: true }).fill('2026-03-20');
  await expect(page).toHaveURL(/from=2026-03-05&to=2026-03-20/);

  await button(page, 'Province').click();
  await page.keyboard.type('jiangs\n');
  await expect(page).toHaveURL(/province=Jiangsu/);

  await button(page, 'Zoom').click();
  await page.getByLabel('First point').selectOption('Mar 9');
  await button(page, 'Zoom in').click();
  await expect(page).toHaveURL(/from=2026-03-09/);
  await button(page, 'Zoom out').click();
  await expect(page).toHaveURL(/from=2026-03-05&to=2026-03-20/);

  await page.goto(`${noon.url}/advertisers/Nobody`);
  await expect(page.getByRole('main')).toContainText('No ad belongs to an advertiser of this name.');
  expect((await page.request.get(`${noon.url}/ads/%E0%A4%A`)).status()).toBe(404);
});
