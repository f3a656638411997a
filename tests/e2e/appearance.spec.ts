import { button, expect, expectAccessible, figure, goToPage, panel, test } from './support';
import { sendWeek } from './support/traffic';

const PATHS = [
  '/',
  '/regions?province=Jiangsu',
  '/top',
  '/trends',
  '/ads',
  '/ads/tea',
  '/advertisers/Wheels',
  '/admin/ads',
];

const backgroundOf = (page) => page.locator('body').evaluate((body) => getComputedStyle(body).backgroundColor);

async function expectAllAccessible(page, app) {
  await sendWeek(app);
  await app.signIn(page);
  for (const path of PATHS) {
    await page.goto(app.url + path);
    await expectAccessible(page);
  }
}

test('pages are accessible in English and light, and can be worked by keyboard', async ({ page, noon }) => {
  await expectAllAccessible(page, noon);
  await page.goto(noon.url);
  await expect(figure(page, 'Counted clicks')).toHaveText('1,237');
  await page.keyboard.press('Tab');
  await expect(page.getByRole('link', { name: 'Skip to content' })).toBeInViewport();
  await page.keyboard.press('Enter');
  const isAtProvince = () => button(page, 'Province').evaluate((element) => element === document.activeElement);
  for (let tabs = 0; tabs < 20 && !(await isAtProvince()); tabs++) await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await expectAccessible(page);
  await page.keyboard.press('Escape');
  await expect(button(page, 'Province')).toBeFocused();
  await expect(page.getByLabel('Search')).toBeHidden();
  await page.keyboard.press('Enter');
  await page.keyboard.type('anh');
  await expect(page.getByRole('group', { name: 'Filters' }).getByRole('listitem')).toHaveText(['Anhui']);
  for (const key of ['ArrowDown', 'Enter']) await page.keyboard.press(key);
  await expect(figure(page, 'Counted clicks')).toHaveText('137');
  await expect(button(page, 'Province: Anhui')).toBeFocused();
});

test.describe('on a Chinese phone in the dark', () => {
  test.use({ locale: 'zh-CN', colorScheme: 'dark', viewport: { width: 375, height: 800 } });

  test('pages are accessible, and the switches outlast a reload', async ({ page, noon }) => {
    await expectAllAccessible(page, noon);
    await button(page, '菜单').click();
    await goToPage(page, '地区与广告');
    await expect(panel(page, '省份').locator('tbody td:first-child')).toHaveText(['江苏', '安徽', '浙江']);
    await button(page.getByRole('group', { name: '筛选' }), '广告主').click();
    await expect(page.getByRole('textbox')).toBeFocused();
    expect(await page.evaluate(() => window.scrollX)).toBe(0);
    await expect(page.getByRole('contentinfo')).toContainText('Asia/Shanghai');
    expect(await (await page.reload()).text()).toContain('<html lang="zh-CN" data-theme="system"');
    expect(await backgroundOf(page)).toBe('rgb(13, 16, 21)');

    await button(page, 'English').click();
    await button(page, 'Theme').click();
    await button(page, 'Light').click();
    await expect(panel(page, 'Provinces')).toContainText('Jiangsu');
    expect(await backgroundOf(page)).toBe('rgb(247, 248, 250)');
    expect(await (await page.reload()).text()).toContain('<html lang="en" data-theme="light"');
  });
});
