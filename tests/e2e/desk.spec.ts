import { ADMIN_PASSWORD } from '@/tests/support/store';
import { clicks, download, expect, expectAccessible, expectRows, figure, panel, test } from './support';

const ANY = expect.any(String);
const button = (scope, name) => scope.getByRole('button', { name, exact: true });
const dialog = (page, name) => page.getByRole('dialog', { name });

async function signInOnPage(page, name, password) {
  await page.getByLabel('Name', { exact: true }).fill(name);
  await page.getByLabel('Password', { exact: true }).fill(password);
  await page.keyboard.press('Enter');
}

test('an admin goes from an alerting spike to the evidence, unblocks, and finds the audit entry', async ({
  page,
  app,
}) => {
  const bot = { userId: '机器人/7%', adId: 'tea', ip: '203.0.113.7' };
  await app.send(clicks(1, { timestamp: Date.now() - 30 * 60_000 }), clicks(101, { userId: 'elsewhere' }));
  await app.send(clicks(600, { adId: 'tea' }), clicks(130, bot));
  await app.call('POST', '/api/v1/alerts/check');

  await page.goto(`${app.url}/admin/alerts`);
  await signInOnPage(page, 'admin', 'not the password');
  await expect(page.getByText('The name or the password is wrong.')).toBeVisible();
  await expectAccessible(page);
  await signInOnPage(page, 'admin', ADMIN_PASSWORD);
  await page
    .getByRole('row', { name: /tea is spiking/ })
    .getByRole('link', { name: 'Blocked users' })
    .click();
  await expectRows(panel(page, 'Blocked users'), [[ANY, bot.userId, 'Daily cap', 'tea', ANY, '29', 'Unblock']]);

  await button(page, bot.userId).click();
  const evidence = dialog(page, `Evidence for ${bot.userId}`);
  await expect(evidence.locator('dd')).toContainText(['Daily cap', 'tea', 'Jiangsu · Nanjing', bot.ip, '29']);
  await expectRows(evidence.getByRole('table', { name: 'Clicks by day and ad' }), [[ANY, 'tea', '100', '100']]);
  const singleClicks = evidence.getByRole('table', { name: 'Single clicks' });
  const pageOf = (verdict) => Array.from({ length: 20 }, () => [ANY, 'tea', 'Nanjing', bot.ip, verdict]);
  await expectRows(singleClicks, pageOf('Counted'));
  for (let first = 21; first <= 101; first += 20) {
    await button(evidence, 'Next').click();
    await expect(evidence.getByText(`Clicks ${first} to ${first + 19}`)).toBeVisible();
  }
  await expect(singleClicks.locator('tbody tr').first()).toContainText('Daily cap');
  await expectAccessible(page);

  await button(evidence, 'Unblock').click();
  await page.getByLabel('Note', { exact: true }).fill('Our own load test');
  await page.keyboard.press('Enter');
  await expect(evidence.getByText('Not blocked')).toBeVisible();
  await expect(evidence.getByText('Unblocked: 1.')).toBeInViewport();
  expect(await app.send(clicks(1, bot))).toMatchObject({ counted: 1 });

  await evidence.getByRole('link', { name: 'Open in the audit log' }).click();
  await expectRows(panel(page, 'Entries'), [
    [ANY, 'admin', 'Unblocked', bot.userId, 'Our own load test'],
    [
      ANY,
      'Automatic',
      expect.stringContaining(`Blocked Daily cap · cap 100 · ad tea · ${bot.ip} · click at`),
      bot.userId,
      '',
    ],
  ]);
  await expectAccessible(page);
});

test('the blacklist is live, and is imported, searched, paged, exported and unblocked in bulk', async ({
  page,
  app,
}) => {
  await app.signIn(page);
  await page.goto(`${app.url}/admin/blacklist`);
  const list = panel(page, 'Blocked users');
  await expect(list).toContainText('Nobody is blocked.');
  await app.send(clicks(101, { userId: '<img src=x onerror=alert(1)>' }));
  await expect(button(list, '<img src=x onerror=alert(1)>')).toBeVisible();

  const buffer = Buffer.from(['blackName', ...Array.from({ length: 60 }, (_, index) => `old-${index}`)].join('\n'));
  await button(page, 'Import').click();
  await page.getByLabel('List of users').setInputFiles({ name: 'list.csv', mimeType: 'text/csv', buffer });
  await button(dialog(page, 'Import a blacklist'), 'Import').click();
  await expect(list).toContainText('61 blocked now');
  await button(page, 'Next').click();
  await expect(list.locator('tbody tr')).toHaveCount(11);

  await page.getByLabel('Select all on this page').check();
  await expect(page.getByText('11 selected')).toBeVisible();
  await page.getByLabel('User id starts with').fill('old-59');
  await expect(list.locator('tbody tr')).toHaveCount(1);
  await expect(button(page, 'Unblock selected')).toBeHidden();
  expect(
    String(await download(list))
      .trim()
      .split('\r\n'),
  ).toEqual([ANY, expect.stringMatching(/^old-59,Imported,.*,old-59$/)]);
  await page.getByLabel('User id starts with').fill('old-1');
  await expect(list.locator('tbody tr')).toHaveCount(11);
  await page.getByLabel('Select all on this page').check();
  await expectAccessible(page);
  await button(page, 'Unblock selected').click();
  await button(dialog(page, 'Unblock 11 users'), 'Unblock').click();
  await expect(list).toContainText('50 blocked now');

  await app.send(clicks(3, { userId: 'c100' }), clicks(4, { userId: 'c101' }));
  await button(page, 'Block users').click();
  await page.getByLabel('User ids').fill('c100, c101');
  await page.getByLabel('Also void their counted clicks').check();
  await expect(figure(page, 'Change in billable clicks')).toHaveText('-7');
  await page.getByLabel('Note', { exact: true }).fill('A click farm');
  await button(dialog(page, 'Block users'), 'Block').click();
  await expect(page.getByText('Newly blocked: 2. Correction 1 is done. Billable clicks: -7.')).toBeVisible();
});

test('a lower cap shows what it would have caught, and once saved shows in the invalid traffic', async ({
  page,
  app,
}) => {
  // A fixed day, so that the test can run across midnight.
  const keen = { userId: 'keen', timestamp: Date.parse('2024-03-01T12:00:00+08:00') };
  await app.send(clicks(70, keen));
  await app.signIn(page);
  await page.goto(`${app.url}/admin/rules`);
  await page.getByLabel('Clicks per user and ad').fill('50');
  await page.getByLabel('Day', { exact: true }).fill('2024-03-01');
  await expect(figure(page, 'More users blocked')).toHaveText('1');
  await expect(figure(page, 'More clicks filtered')).toHaveText('20');
  await expectAccessible(page);

  await page.getByLabel('Refused IPs').fill('203.0.113');
  await button(page, 'Review and save').click();
  await expect(page.getByText('"203.0.113" is not an IP address')).toBeVisible();
  await button(page, 'Cancel').click();
  await page.getByLabel('Refused IPs').fill('203.0.113.0/24');
  await button(page, 'Review and save').click();
  await expect(page.getByText('Daily cap: 100 → 50')).toBeVisible();
  await button(page, 'Save').click();
  await expect(page.getByText('Saved.')).toBeVisible();

  await page.goto(`${app.url}/invalid-traffic?from=2024-03-01&to=2024-03-01`);
  await expect(figure(page, 'Gross')).toHaveText('70');
  await app.send(clicks(7, { ...keen, ip: '203.0.113.7' }), clicks(3, keen));
  await expectRows(panel(page, 'Report'), [['a1', '80', '10', '2', '7', '1', '12.5%', '70', '70', '0']]);
  await expectAccessible(page);
});

test('an admin adds an account and a token, and the open page of a demoted admin empties', async ({
  page,
  app,
  browser,
}) => {
  await app.call('PUT', '/api/v1/blacklist/secret-user');
  await page.goto(`${app.url}/sign-in?next=//localhost:1/`);
  await signInOnPage(page, 'admin', ADMIN_PASSWORD);
  await page.waitForURL(`${app.url}/`);
  await page.goto(`${app.url}/admin/accounts`);

  await button(page, 'New token').click();
  await page.getByLabel('Name', { exact: true }).fill('ad-server');
  await button(page, 'Make token').click();
  await expect(page.getByRole('dialog').locator('code')).toHaveText(/^adp_/);
  await page.keyboard.press('Escape');

  await button(page, 'Add account').click();
  await page.getByLabel('Name', { exact: true }).fill('ann');
  await page.getByLabel('Role').selectOption('Admin');
  await page.getByLabel('Password').fill('a password for ann');
  await button(page, 'Save').click();
  await expect(button(page, 'Edit ann')).toBeVisible();
  await expectAccessible(page);

  const anns = await browser.newPage();
  await app.signIn(anns, 'ann', 'a password for ann');
  await anns.goto(`${app.url}/admin/blacklist`);
  await expect(button(anns, 'secret-user')).toBeVisible();
  await button(page, 'Edit ann').click();
  await page.getByLabel('Role').selectOption('Viewer');
  await button(page, 'Save').click();
  await expect(button(anns, 'secret-user')).toBeHidden();
  await anns.close();
});

test.describe('in Chinese, dark, on a phone', () => {
  test.use({ locale: 'zh-CN', colorScheme: 'dark', viewport: { width: 375, height: 800 } });

  test('every page of the desk fits and passes axe', async ({ page, app }) => {
    await app.send(clicks(105, { userId: '401501121320267725', ip: '2001:db8::7' }));
    const note = '渠道方的压力测试，不应计费';
    await app.call('POST', '/api/v1/corrections', { kind: 'void', adId: 'a1', loggedDays: true, note });
    await app.call('PATCH', '/api/v1/rules', { dailyCap: 200, note });
    await app.signIn(page);
    const pages = {
      '/sign-in': '我的账号',
      '/invalid-traffic': '无效流量',
      '/admin/rules': '规则',
      '/admin/audit': '审计日志',
      '/admin/accounts': '账号',
      '/admin/corrections': '更正',
      '/admin/activity?ip=2001:db8::7': 'IP 2001:db8::7',
      '/admin/blacklist': '黑名单',
    };
    for (const [path, title] of Object.entries(pages)) {
      await page.goto(app.url + path);
      await expect(page.getByRole('heading', { level: 1 })).toHaveText(title);
      await expectAccessible(page);
      // A button that a table has pushed past the edge is one that nobody finds.
      const edges = await page
        .locator('td button')
        .evaluateAll((all) => all.map((one) => one.getBoundingClientRect().right));
      expect(Math.max(...edges), path).toBeLessThanOrEqual(375);
    }
    await page.getByLabel('IP 地址或网段').fill('2001:db9::/32');
    await expect(page.getByText('没有符合条件的封禁用户')).toBeVisible();
    await page.getByLabel('IP 地址或网段').fill('2001:db8::/32');
    await button(page, '401501121320267725').click();
    await expect(page.getByText('江苏 · 南京')).toBeVisible();
    await expectAccessible(page);
  });
});
