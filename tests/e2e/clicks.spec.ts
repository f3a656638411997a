import { startProvider } from '@/tests/support/identity-provider';
import {
  button,
  clicks,
  download,
  expect,
  expectAccessible,
  expectRows,
  expectTooltip,
  figure,
  NOON,
  panel,
  settled,
  test,
} from './support';

const [MINUTE, DAY] = [60_000, 86_400_000];
const AT = Date.parse(NOON);
const PASSWORD = 'a-password-for-tests';

/** Leaf's `tea` has a spike at 12:00 today from one network, with a user who is blocked afterwards. */
async function fill(app) {
  for (const [ad, advertiser] of Object.entries({ tea: 'Leaf', mint: 'Leaf', bike: 'Wheels' }))
    await app.call('PUT', `/api/v1/ads/${ad}`, { name: null, advertiser, adType: null });
  await app.call('PATCH', '/api/v1/rules', { dailyCap: 5 });
  const spike = { adId: 'tea', timestamp: AT - 30 * MINUTE + 59_999, ip: '203.0.113.7' };
  await app.send(
    clicks(60, spike),
    clicks(8, { ...spike, userId: 'bot-937166', ip: '203.0.113.9', clickId: 'disputed' }),
    clicks(3, { adId: 'tea', timestamp: AT - 29 * MINUTE, city: 'Suzhou', channel: 'app' }),
    clicks(4, { adId: 'mint', timestamp: AT - 2 * MINUTE, province: 'Hubei', city: 'Wuhan', ip: '2001:db8::1' }),
    clicks(7, { ...spike, adId: 'bike' }),
    clicks(9, { adId: 'tea', timestamp: AT - DAY - MINUTE }),
    clicks(2, { adId: 'mint', timestamp: AT - DAY + 120 * MINUTE }),
  );
}

async function clickChart(scope, along, tooltip, down = 0.5) {
  await expectTooltip(scope, along, tooltip);
  const { x, y, width, height } = await scope.locator('.recharts-cartesian-grid').boundingBox();
  await scope.page().mouse.click(x + 1 + (width - 2) * along, y + height * down);
}

test('an advertiser follows a spike to its clicks, and learns nobody by name', async ({ noon: app, page }) => {
  await fill(app);
  await app.call('POST', '/api/v1/accounts', {
    name: 'leaf',
    role: 'advertiser',
    advertiser: 'Leaf',
    password: PASSWORD,
  });
  await app.signIn(page, 'leaf', PASSWORD);

  await page.goto(`${app.url}/trends?start=2026-03-10T03:59:00Z&end=2026-03-10T04:01:00Z`);
  await clickChart(panel(page, 'All clicks'), 0.5, /12:00\s+Counted\s+65\s+Filtered\s+3/);
  await expect(page.getByText('2026-03-10 12:00:00 – 2026-03-10 12:00:59')).toBeVisible();
  for (const [label, value] of Object.entries({ Counted: '65', Filtered: '3', Owed: '5', Users: '61' }))
    await expect(figure(page, label)).toHaveText(value);
  await expectRows(panel(page, 'Top networks'), [['203.0.113.*', '61', '65', '3']]);
  await expect(panel(page, 'Single clicks').locator('tbody tr')).toHaveCount(50);
  await expectAccessible(page);
  await button(page, 'Next').click();
  await expect(panel(page, 'Single clicks').locator('tbody tr')).toHaveCount(18);

  await panel(page, 'Top users').getByRole('button').first().click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText(/^User masked-/);
  await page.getByLabel('Owed', { exact: true }).first().selectOption('Owed');
  await expect(figure(page, 'Clicks')).toHaveText('5');
  const file = String(await download(panel(page, 'Single clicks')));
  expect(file.match(/masked-\w+,.*203\.0\.113\.\*,Counted,.*disputed.*,Yes/g)).toHaveLength(5);
  expect(file + (await page.content())).not.toMatch(/937166|113\.9|Wheels/);

  await page.getByLabel('Whole user id').fill('bot-937166');
  await expect(page.getByRole('main').getByRole('alert')).toContainText('Your role sees only masked users');
  await page.goto(`${app.url}/clicks?clickId=disputed&verdict=filtered`);
  await expect(figure(page, 'Clicks')).toHaveText('3');
});

test('each count on the report pages leads to as many clicks', async ({ noon: app, page }) => {
  await fill(app);
  const links = page.getByTitle('Show these clicks');
  await page.goto(`${app.url}/invalid-traffic`);
  await expect(figure(page, 'Gross')).toHaveText('82');
  await expect(links).toHaveCount(0);

  await app.signIn(page);
  const shown = new Map();
  for (const path of [
    '/',
    '/advertisers/Leaf?range=7d',
    '/regions?by=channel',
    '/regions?by=province&city=Suzhou',
    '/top?province=Jiangsu',
    '/trends?interval=hour&advertiser=Leaf',
    '/invalid-traffic?by=ad_day&range=7d&adId=tea',
  ]) {
    await page.goto(app.url + path);
    await links.first().waitFor();
    await settled(page);
    const found = await links.evaluateAll((all) =>
      all.map((link) => {
        const cell = link.closest('td');
        const title = cell?.closest('table').tHead.rows[0].cells[cell.cellIndex].innerText;
        const isUsers = (title ?? link.closest('[role=group]')?.ariaLabel) === 'Users';
        return { search: link.search, isUsers, count: parseInt(link.innerText) };
      }),
    );
    for (const { search, isUsers, count } of found) {
      if (!shown.has(search)) shown.set(search, await app.call('GET', `/api/v1/click-log/summary${search}`));
      const { counted, filtered, users } = shown.get(search);
      expect(isUsers ? users : counted + filtered, `${search} on ${path}`).toBe(count);
    }
  }

  // Of several lines, the nearest is taken.
  await page.goto(`${app.url}/trends?start=2026-03-10T03:59:00Z&end=2026-03-10T04:01:00Z`);
  await clickChart(panel(page, 'Ads compared'), 0.5, /tea\s+65\s+bike\s+7/, 0.8);
  await expect(page).toHaveURL(/adId=bike/);
  await expect(figure(page, 'Clicks')).toHaveText('7');
});

test('somebody signs in with the company account, and is told when that fails', async ({ launch, page, context }) => {
  const people = { s1: { preferred_username: 'admin', groups: ['it'] }, s2: { groups: ['canteen'] } };
  const provider = await startProvider(people);
  try {
    const app = await launch({ env: { ...provider.env, OIDC_ROLES: 'it=admin' } });
    provider.allow(app.url);
    const alert = page.getByRole('main').getByRole('alert');
    async function logIn(subject, choice = 'Log in') {
      await context.clearCookies({ domain: 'localhost' });
      await button(page, 'Sign in with your company account').click();
      await page.getByLabel('Subject').fill(subject);
      await button(page, choice).click();
    }

    await page.goto(`${app.url}/admin/accounts`);
    await logIn('s1', 'Cancel');
    await expect(alert).toContainText('cancelled');
    await logIn('s2');
    await expect(alert).toContainText('None of your groups has a role');
    await expectAccessible(page);
    await logIn('s1');
    await expect(page).toHaveURL(`${app.url}/admin/accounts`);
    await expect(panel(page, 'People').locator('tbody td:first-child')).toHaveText([
      'admin',
      /^sso:admin~\w{6} Company account You$/,
    ]);

    await context.clearCookies();
    provider.fail((_, response) => response.destroy());
    await page.goto(`${app.url}/sign-in`);
    await button(page, 'Sign in with your company account').click();
    await expect(alert).toContainText('is not answering');
    await context.addCookies([{ name: 'adpulse_language', value: 'zh', url: app.url }]);
    await page.reload();
    await expect(alert).toContainText('公司的登录服务没有响应');
  } finally {
    provider.stop();
  }
});
