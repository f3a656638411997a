import { ADMIN_PASSWORD } from '@/tests/support/store';
import { button, clicks, download, expect, expectAccessible, figure, goToPage, panel, settled, test } from './support';
import { sendWeek } from './support/traffic';

const PASSWORD = 'a password for ann';
const RIVAL = /Wheels|城市单车|Zhejiang|Anhui/;

const heading = (page) => page.getByRole('heading', { level: 1 });
const pagesOf = (page) => page.getByRole('navigation').getByRole('link');

async function signInOnPage(page, name, password) {
  await page.getByLabel('Name', { exact: true }).fill(name);
  await page.getByLabel('Password', { exact: true }).fill(password);
  await button(page, 'Sign in').click();
}

test("an admin makes an advertiser's login, sees what it sees, and the advertiser finds only its own", async ({
  page,
  noon,
}) => {
  await sendWeek(noon);
  await noon.signIn(page);
  await page.goto(`${noon.url}/admin/accounts`);
  await button(page, 'Add account').click();
  await page.getByLabel('Name', { exact: true }).fill('ann');
  await page.getByLabel('Role').selectOption('Advertiser');
  await page.getByLabel('Advertiser’s name').fill('leaf & co');
  await expect(page.getByText('No ad has this advertiser yet')).toBeVisible();
  await page.getByLabel('Advertiser’s name').fill('Leaf & Co');
  await expect(page.getByText('No ad has this advertiser yet')).toBeHidden();
  await page.getByLabel('Password').fill(PASSWORD);
  await button(page, 'Save').click();

  await button(page, 'View as Leaf & Co').click();
  await expect(page.getByText('You are seeing AdPulse as Leaf & Co sees it.')).toBeVisible();
  await expect(figure(page, 'Counted clicks')).toHaveText('700');
  const previewed = await pagesOf(page).allInnerTexts();
  await expectAccessible(page);
  await button(page, 'Back to admin').click();
  await expect(pagesOf(page).filter({ hasText: 'Accounts' })).toBeVisible();

  await noon.signIn(page, 'ann', PASSWORD);
  await page.goto(noon.url);
  await expect(figure(page, 'Counted clicks')).toHaveText('700');
  await expect(pagesOf(page)).toHaveText(previewed);
  await expect(figure(page, 'Blocked users')).toBeHidden();
  await noon.send(clicks(5, { adId: 'tea' }), clicks(40, { adId: 'bike' }));
  await expect(figure(page, 'Counted clicks')).toHaveText('705');

  expect(previewed).toEqual(expect.arrayContaining(['Overview', 'Regions and ads', 'Trends', 'Invalid traffic']));
  for (const name of previewed.toReversed()) {
    await goToPage(page, name);
    await expect(pagesOf(page).and(page.locator('[aria-current]'))).toHaveText(name);
    await settled(page);
    await expect(page.locator('main').getByRole('alert'), name).toHaveCount(0);
    // The heat grid has a tile for every province, and only those with clicks have a number.
    expect((await page.locator('main').innerText()).replace(/(Zhejiang|Anhui)(?!\s+\d)/g, ''), name).not.toMatch(RIVAL);
  }
  const file = String(await download(panel(page, 'Leading ads')));
  expect(file).toContain('Spring tea');
  expect(file).not.toMatch(RIVAL);

  await page.goto(`${noon.url}/pipeline`);
  await expect(heading(page)).toHaveText('Your role does not include this page');
  await page.goto(noon.url);
  await expect(figure(page, 'Counted clicks')).toHaveText('705');
  await noon.call('DELETE', '/api/v1/accounts/ann');
  await expect(heading(page)).toHaveText('You have been signed out');
});

test('every tab of a demoted account empties, and "Sign in" leads to a form and back', async ({
  page,
  context,
  app,
}) => {
  await app.call('POST', '/api/v1/accounts', { name: 'ann', role: 'admin', password: PASSWORD });
  await app.send(clicks(1, { timestamp: 'a-secret-line' }));
  await app.signIn(page, 'ann', PASSWORD);
  await page.goto(`${app.url}/admin/rejections`);
  await expect(page.locator('main')).toContainText('a-secret-line');
  const shop = await context.newPage();
  await shop.goto(`${app.url}/shop`);
  await expect(pagesOf(shop).filter({ hasText: 'Accounts' })).toBeVisible();

  await app.call('PATCH', '/api/v1/accounts/ann', { role: 'viewer' });
  for (const tab of [page, shop]) await expect(heading(tab)).toHaveText('Your access has changed');
  await expect(page.locator('body')).not.toContainText('a-secret-line');
  await expectAccessible(page);
  await button(shop, 'Continue').click();
  await expect(heading(shop)).toHaveText('Shop reports');

  await page.locator('main').getByRole('link', { name: 'Sign in' }).click();
  await expect(page.getByText('You are signed in as ann, who may not open that page.')).toBeVisible();
  await expect(page.getByText('This is the demo')).toBeHidden();
  await signInOnPage(page, 'admin', ADMIN_PASSWORD);
  await expect(page.locator('main')).toContainText('a-secret-line');
});
