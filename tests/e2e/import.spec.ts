import { download, expect, expectAccessible, expectRows, figure, panel, test } from './support';

const BAD_LINE = '<img src=x onerror=alert(1)>';
const FILE = {
  name: '三月.csv',
  mimeType: 'text/csv',
  buffer: Buffer.from(`when,who,app\n01/03/2024 10:00,u1,a1\n02/03/2024 11:30,u2,a1\n${BAD_LINE}\n`),
};

test('an admin settles how a file is read, imports it once, and finds its rejected line', async ({ page, app }) => {
  const button = (name) => page.getByRole('button', { name });
  async function uploadAndSettle() {
    await page.getByLabel('Click log').setInputFiles(FILE);
    await expect(page.getByText('was not understood')).toBeVisible();
    await page.getByLabel('Header names').fill('time=when,user=who,ad=app');
    await button('Check again').click();
    await expect(page.getByText('Set the "date order" option')).toBeVisible();
    await page.getByLabel('Date order').selectOption('dmy');
    await button('Check again').click();
    await expect(page.getByText('Ready to import')).toBeVisible();
  }
  await app.signIn(page);
  await page.goto(`${app.url}/admin/import`);
  await expectAccessible(page);
  await uploadAndSettle();
  await page.reload();
  await expectRows(panel(page, 'How the file is read'), [
    ['2024-03-01 10:00:00', 'Unknown', 'Unknown', 'u1', 'a1'],
    ['2024-03-02 11:30:00', 'Unknown', 'Unknown', 'u2', 'a1'],
  ]);
  await expectAccessible(page);
  expect((await app.call('GET', '/api/v1/status')).received).toBe(0);

  await button('Import 3 lines').click();
  await expect(page.getByText('The file was imported.')).toBeVisible();
  await expect(figure(page, 'Counted')).toHaveText('2');
  await page.getByRole('link', { name: 'See rejected lines' }).click();
  await expectRows(page, [[expect.any(String), 'file:三月.csv line 4', expect.stringContaining(BAD_LINE)]]);

  await page.goto(`${app.url}/admin/import`);
  await uploadAndSettle();
  await expect(page.getByText('三月.csv was already imported')).toBeVisible();
  await expect(button(/^Import \d/)).toHaveCount(0);
  await page.getByLabel('Count it again').check();
  await button('Check again').click();
  await expect(button('Import 3 lines')).toBeEnabled();
  await button('Discard').click();
  await expect(panel(page, 'Uploads of the last hour').getByRole('listitem')).toHaveText([/Finished/]);
});

test('a fixed file replaces its earlier import', async ({ page, app }) => {
  const rows = Array.from({ length: 30 }, (_, user) => `2024-03-01 10:00:00,u${user},a1\n`).join('');
  const choose = (text) =>
    page.getByLabel('Click log').setInputFiles({ ...FILE, buffer: Buffer.from(`time,user,ad\n${text}`) });
  await app.signIn(page);
  await page.goto(`${app.url}/admin/import`);
  await choose(rows.replace('2024-03-01', 'soon'));
  await page.getByRole('button', { name: 'Import 30 lines' }).click();
  await expect(page.getByText('To get the rejected lines counted')).toBeVisible();
  await page.getByRole('button', { name: 'Import another file' }).click();
  await choose(rows);
  await expect(page.getByText('29 of the 30 different clicks')).toBeVisible();
  await page.getByRole('button', { name: 'Replace the earlier import' }).click();
  await expect(page.getByText('will be undone first')).toBeVisible();
  await page.getByRole('button', { name: 'Import 30 lines' }).click();
  await expect(page.getByText('The file was imported.')).toBeVisible();
  expect(await app.call('GET', '/api/v1/status')).toMatchObject({ received: 30, counted: 30 });
  expect((await app.call('GET', '/api/v1/corrections')).rows).toMatchObject([{ kind: 'import_undo', actor: 'admin' }]);
});

test('a doubt about events stops a file until the admin says which rows are clicks', async ({ page, app }) => {
  const rows = ['tap', 'view', 'view', 'drag'].map((event) => `2024-03-01 10:00:00,u1,a1,feed,${event}\n`);
  const buffer = Buffer.from(`time,user,ad,channel,event\n${rows.join('')}`);
  await app.signIn(page);
  await page.goto(`${app.url}/admin/import`);
  await page.getByLabel('Click log').setInputFiles({ ...FILE, buffer });
  await expect(page.getByText('Name the clicks with the "click when" option')).toBeVisible();
  await page.getByLabel('Click when').fill('event=tap');
  await page.getByRole('button', { name: 'Check again' }).click();
  await expectRows(panel(page, 'How the file is read'), [
    ['2024-03-01 10:00:00', 'Unknown', 'Unknown', 'u1', 'a1', 'feed'],
  ]);
  await page.getByRole('button', { name: 'Import 4 lines' }).click();
  await expect(page.getByText('The file was imported.')).toBeVisible();
  for (const [name, count] of Object.entries({ Counted: '1', Impressions: '2', Skipped: '1' })) {
    await expect(figure(page, name)).toHaveText(count);
  }
});

test.describe('in Chinese, on a phone', () => {
  test.use({ locale: 'zh-CN', colorScheme: 'dark', viewport: { width: 375, height: 800 } });

  test('a refusal and a note name the columns and the options in Chinese', async ({ page, app }) => {
    await app.signIn(page);
    await page.goto(`${app.url}/admin/import`);
    const buffer = Buffer.from('time,user,ad,event\n2024-03-01 10:00:00,u1,16.0,drag\n');
    await page.getByLabel('点击日志').setInputFiles({ ...FILE, buffer });
    await expect(page.getByText(/"event" 列中有 "drag".*“点击条件”/)).toBeVisible();
    await page.getByLabel('点击条件').fill('drag');
    await page.getByRole('button', { name: '重新检查' }).click();
    await expect(page.getByText('“点击条件”的写法有误')).toBeVisible();
    await page.getByLabel('点击条件').fill('event=drag');
    await page.getByRole('button', { name: '重新检查' }).click();
    await expect(page.getByText('它与 "16" 不是同一个 ID')).toBeVisible();
    await expectAccessible(page);
  });

  test('rejected lines name their reason, and the pipeline page fits', async ({ page, app }) => {
    await app.send([{ timestamp: '2099-01-01', userId: 'u1', adId: 'a1' }]);
    await app.signIn(page);
    await page.goto(`${app.url}/admin/rejections`);
    await expect(page.locator('tbody')).toContainText('时间在未来');
    await expectAccessible(page);
    await page.goto(`${app.url}/pipeline`);
    await expect(figure(page, '已拒收')).toHaveText('1');
    await expectAccessible(page);
  });
});

test('rejected lines are paged, filtered through the address and exported whole', async ({ page, app }) => {
  const rows = page.locator('tbody tr');
  await app.signIn(page);
  await page.goto(`${app.url}/admin/rejections`);
  await expect(page.getByText('No line has been rejected.')).toBeVisible();
  await app.send(Array(30).fill({ timestamp: 'soon', userId: 'u1', adId: 'a1' }), {
    timestamp: Date.now(),
    userId: '4.01501E+17',
    adId: 'a1',
  });
  await page.getByRole('button', { name: 'Refresh' }).click();
  await expect(figure(page, 'Rejected in all')).toHaveText('31');
  await expect(rows).toHaveCount(25);
  await page.getByRole('button', { name: 'Next' }).click();
  await expect(rows).toHaveCount(6);

  await page.getByLabel('Reason').selectOption('spreadsheet_damage');
  await expect(page).toHaveURL(/\?reason=spreadsheet_damage$/);
  await expect(rows).toHaveText([/Rounded by a spreadsheet/]);
  await expectAccessible(page);
  await page.getByLabel('Reason').selectOption('bad_time');
  await expect(rows).toHaveCount(25);
  expect(String(await download(page)).match(/Unreadable time|Rounded by/g)).toEqual(Array(30).fill('Unreadable time'));
});
