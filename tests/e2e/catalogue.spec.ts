import ExcelJS from 'exceljs';
import { button, clicks, download, expect, expectAccessible, expectRows, panel, test } from './support';
import { sendWeek } from './support/traffic';

const csvFile = (text) => ({ name: 'ads.csv', mimeType: 'text/csv', buffer: Buffer.from(text) });

test('an admin edits and imports the catalogue, and open pages take up the names', async ({ page, context, noon }) => {
  await noon.send(clicks(2, { adId: '7' }));
  await noon.signIn(page);
  const watcher = await context.newPage();
  await watcher.goto(`${noon.url}/top`);
  const leader = panel(watcher, 'Jiangsu').getByRole('listitem').getByRole('button');
  await expect(leader).toHaveText('7', { useInnerText: true });

  await page.goto(`${noon.url}/admin/ads`);
  await expectRows(page, [['7', 'Unlisted', '', '', '']]);
  await button(page, 'Edit 7').click();
  await page.getByLabel('Name').fill('Spring tea');
  await expectAccessible(page);
  await page.keyboard.press('Enter');
  await expect(leader).toHaveText('Spring tea 7', { useInnerText: true });

  await button(page, 'Add an ad').click();
  await page.getByLabel('Id', { exact: true }).fill('7');
  await page.getByLabel('Advertiser').fill('Leaf');
  await button(page, 'Save').click();
  await expect(page.getByRole('dialog').getByRole('alert')).toContainText('already lists the ad 7 (Spring tea)');
  await page.getByLabel('Id', { exact: true }).fill('007');
  await button(page, 'Save').click();
  await button(page, 'Import').click();
  await page.getByLabel('CSV, TSV or xlsx file').setInputFiles(csvFile('colour,size\nred,2\n'));
  await expect(page.getByRole('dialog').getByRole('alert')).toContainText(/header/i);
  await page
    .getByLabel('CSV, TSV or xlsx file')
    .setInputFiles(csvFile('id,name,advertiser,type,size\n8,"单车, 新款",Wheels,Video,2\n'));
  await expect(page.getByRole('dialog')).toContainText('These columns are ignored: "size"');
  await expectAccessible(page);
  expect((await noon.call('GET', '/api/v1/ads?search=wheels')).rows).toEqual([]);
  await button(page, 'Make these changes').click();
  await expect(page.getByRole('dialog')).toContainText('Ads imported: 1.');
  await page.keyboard.press('Escape');

  await button(page, 'Unlist 7').click();
  await button(page, 'Remove').click();
  await expect(leader).toHaveText('7', { useInnerText: true });
  await button(page, 'Listed').click();
  await expect(page.locator('tbody tr')).toHaveCount(2);
  await page.getByRole('searchbox').fill('wheels');
  await expectRows(page, [['8', '单车, 新款', 'Wheels', 'Video', '']]);
  expect(String(await download(page))).toContain('8,"单车, 新款",Wheels,Video');

  await button(page, 'Account: admin').click();
  await button(page, 'Sign out').click();
  await expect(page.getByRole('link', { name: 'Sign in' })).toBeVisible();
  await expect(page.getByTestId('liveness')).toHaveText('Live');
});

test('every table exports its whole filtered result in a form that Excel keeps intact', async ({ page, noon }) => {
  const longId = '401501121320267725';
  await sendWeek(noon);
  await noon.call('PUT', `/api/v1/ads/${longId}`, { name: '=1+1', advertiser: null, adType: null });
  await noon.send(
    clicks(800, { adId: longId }),
    Array.from({ length: 60 }, (_, index) => clicks(1, { adId: `x${index}` })),
  );

  await page.goto(`${noon.url}/regions?by=ad&province=Jiangsu`);
  await expect(page.locator('tbody tr')).toHaveCount(50);
  const csv = String(await download(page));
  expect(csv.startsWith('\ufeff')).toBe(true);
  expect(csv.trim().split('\n')).toHaveLength(1 + 63 + 1);
  expect(csv).toContain('城市单车');
  expect(csv).toContain("'=1+1");

  const workbook = await new ExcelJS.Workbook().xlsx.load(await download(page, 'Excel'));
  expect(workbook.worksheets[0].rowCount).toBe(1 + 63 + 1);
  expect(workbook.worksheets[0].getRow(2).values).toEqual(expect.arrayContaining([longId, '=1+1', 800]));

  for (const [path, title, text] of [
    ['/', 'Leading provinces', 'Zhejiang'],
    ['/', 'Leading ads', 'x59'],
    ['/top?n=5', undefined, 'Spring tea'],
    ['/trends?compare=tea', 'Ads compared', 'Spring tea'],
    ['/ads/bike', 'Leading cities', 'Suzhou'],
  ]) {
    if (page.url() !== noon.url + path) await page.goto(noon.url + path);
    await expect(page.getByTestId('liveness')).toHaveText('Live');
    expect(String(await download(title ? panel(page, title) : page)), `${path} ${title}`).toContain(text);
  }
});
