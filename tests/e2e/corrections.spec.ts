import { runCli } from '@/tests/support/process';
import {
  button,
  clicks,
  download,
  expect,
  expectAccessible,
  expectRows,
  figure,
  goToPage,
  panel,
  test,
} from './support';

const ANY = expect.any(String);
const AT = Date.parse('2026-03-10T12:00:00+08:00');
const dialog = (page, name) => page.getByRole('dialog', { name }).last();

/** Sixty honest users with five clicks each. */
const honest = (adId) =>
  Array.from({ length: 60 }, (_, user) => clicks(5, { userId: `honest-${user}`, adId, timestamp: AT }));

async function apply(scope, note) {
  await scope.getByLabel('Note', { exact: true }).fill(note);
  await button(scope, 'Apply').click();
}

test('an admin mistypes the cap, undoes it on the Rules page, and the totals are right again', async ({
  page,
  noon: app,
}) => {
  await app.call('PUT', '/api/v1/ads/tea', { name: 'Spring tea', advertiser: 'Leaf & Co', adType: null });
  await app.send(...honest('bike'));
  await app.signIn(page);
  await page.goto(`${app.url}/admin/rules`);
  await page.getByLabel('Clicks per user and ad').fill('1');
  page.once('dialog', (question) => question.dismiss());
  await goToPage(page, 'Blacklist');
  await button(page, 'Review and save').click();
  await expect(
    page.getByText('would have blocked 60 more of the users of Mar 10, 2026, which is 100.0% of them'),
  ).toBeVisible();
  await expectAccessible(page);
  await button(page, 'Save').click();
  expect(await app.call('GET', '/api/v1/rules')).toMatchObject({ dailyCap: 100 });
  await page.getByLabel('I have checked the numbers').check();
  await button(page, 'Save').click();
  await expect(page.getByText('Saved.')).toBeVisible();

  expect(await app.send(...honest('tea'))).toMatchObject({ counted: 60, filtered: 240 });
  const overview = await page.context().newPage();
  await overview.goto(app.url);
  await expect(figure(overview, 'Counted clicks')).toHaveText('360');

  await goToPage(page, 'Audit log');
  await page.getByLabel('Only what people did').click();
  await expectRows(panel(page, 'Entries').first(), [
    [ANY, 'admin', 'Rules changed Daily cap: 100 → 1', 'Rules', ''],
    [ANY, ANY, 'Ad changed Name: – → Spring tea · Advertiser: – → Leaf & Co', 'tea', ''],
    [ANY, ANY, ANY, 'admin', ''],
  ]);
  await panel(page, 'Entries').getByRole('link', { name: 'Rules' }).click();
  await expect(button(panel(page, 'Recent changes'), 'Undo')).toBeInViewport();
  await button(panel(page, 'Recent changes'), 'Undo').click();
  const undo = dialog(page, 'Undo a rule change');
  await expect(figure(undo, 'Change in billable clicks')).toHaveText('+600');
  await expect(figure(undo, 'Users unblocked')).toHaveText('60');
  // The blocks had also made the users' 360 counted clicks a credit, and those go back on the bill too.
  await expectRows(undo, [
    ['No advertiser', '+300', '0', '-300'],
    ['Leaf & Co', '+300', '+240', '-60'],
  ]);
  await expectAccessible(page);
  await apply(undo, 'I meant 1000');
  await expect(page.getByText('Correction 1 is done. Billable clicks: +600. Verdicts changed: 240.')).toBeInViewport();
  await expect(page.getByLabel('Clicks per user and ad')).toHaveValue('100');
  await expect(panel(page, 'Recent changes').getByRole('listitem').filter({ hasText: 'admin' })).toContainText([
    'Made by correction 1',
    'Undone by correction 1',
  ]);
  await expect(figure(overview, 'Counted clicks')).toHaveText('600');
  expect(await app.call('GET', '/api/v1/status')).toMatchObject({ counted: 600, filtered: 0, blockedUsers: 0 });

  await goToPage(page, 'Corrections');
  await button(page, 'Void clicks').click();
  await page.getByLabel('Advertiser').fill('Leaf & Co');
  await button(page, 'Show what would change').click();
  await expect(figure(page, 'Verdicts changed')).toHaveText('300');
  // The first answers say that it is still running, as they would for a large void.
  await page.route('**/api/v1/corrections{,/2}', async (route) => {
    await route.fulfill({ json: { ...(await (await route.fetch()).json()), state: 'applying', progress: 0.5 } });
  });
  await apply(dialog(page, 'Void clicks'), 'A test campaign');
  await expect(page.getByText('Correction 2 is still running.')).toBeVisible();
  await page.unrouteAll({ behavior: 'wait' });
  await expect(page.getByText('Correction 2 is done. Billable clicks: -300.')).toBeVisible();
  await expect(figure(overview, 'Counted clicks')).toHaveText('300');
  await button(page, 'Undo correction 2').click();
  await apply(dialog(page, 'Undo a correction'), 'It was a real one');
  await expectRows(panel(page, 'Past corrections'), [
    ['No. 3 · Undo a correction No. 2', ANY, 'admin', 'It was a real one', '+300', '300', 'Done'],
    [
      'No. 2 · Void clicks 2026-03-10 · Advertiser Leaf & Co',
      ANY,
      'admin',
      'A test campaign',
      '-300',
      '300',
      'Undone by no. 3',
    ],
    [expect.stringContaining('No. 1 · Undo a rule change'), ANY, 'admin', 'I meant 1000', '+600', '240', 'Done Undo'],
  ]);
  await expect(figure(overview, 'Counted clicks')).toHaveText('600');
  await expectAccessible(page);

  await goToPage(page, 'Audit log');
  await page.getByRole('link', { name: 'Correction 2' }).click();
  await expectRows(dialog(page, 'Correction 2'), [['Leaf & Co', '-300', '-300']]);
});

test("an admin looks at an address, sends its clicks to an advertiser, and restores the blocked users' clicks", async ({
  page,
  noon: app,
}) => {
  await app.call('PUT', '/api/v1/ads/tea', { name: 'Spring tea', advertiser: 'Leaf & Co', adType: null });
  await app.call('PATCH', '/api/v1/rules', { dailyCap: 1 });
  const office = honest('tea')
    .flat()
    .map((click, index) => ({ ...click, ip: '203.0.113.7', timestamp: AT + index * 2000 }));
  await app.send(office, clicks(1, { adId: 'bike', ip: '203.0.113.7', timestamp: AT - 5000 }));
  await app.call('PUT', '/api/v1/blacklist/by-hand');
  await app.call('PATCH', '/api/v1/rules', { dailyCap: 100 });
  await app.signIn(page);

  await page.goto(`${app.url}/admin/activity?ip=203.0.113.7`);
  await expect(figure(page, 'Users')).toHaveText('61');
  await expect(figure(page, 'Usual gap between clicks')).toHaveText(/^2\s*s/);
  await expect(panel(page, 'Blocks and unblocks')).toContainText('Daily cap · cap 1 · ad tea');
  await expectAccessible(page);
  await expect(page).toHaveURL(`${app.url}/clicks?ip=203.0.113.7&range=7d`);
  await page.goto(`${page.url()}&advertiser=Leaf+%26+Co`);
  await page.getByLabel('Mask users and IPs').click();
  await expect(panel(page, 'Single clicks')).toContainText('203.0.113.*');
  const lines = String(await download(panel(page, 'Single clicks')))
    .trim()
    .split('\r\n');
  expect(lines).toHaveLength(301);
  expect(lines[1]).toMatch(
    /^Leaf & Co,2026-03-10 12:00:00,Jiangsu,Nanjing,masked-\w+,tea,Spring tea,203.0.113.\*,Counted/,
  );

  await goToPage(page, 'Blacklist');
  await page.getByLabel('Reason').selectOption('Daily cap');
  await page.getByLabel('Blocked from').fill('2026-03-10T13:30');
  await expect(page.getByText('No blocked user matches.')).toBeVisible();
  await page.getByLabel('Blocked from').fill('2026-03-10T12:30');
  await button(page, 'Select all that match').click();
  await button(page, 'Unblock selected').click();
  const unblock = dialog(page, 'Unblock 60 users');
  await unblock.getByLabel('The block was a mistake').check();
  await expect(figure(unblock, 'Change in billable clicks')).toHaveText('+60');
  await expect(unblock).toContainText('because they are past the daily cap: 240.');
  await unblock.getByLabel('Also count clicks past the daily cap').check();
  await expect(figure(unblock, 'Change in billable clicks')).toHaveText('+300');
  await unblock.getByLabel('Note', { exact: true }).fill('An office');
  await button(unblock, 'Unblock').click();
  await expect(page.getByText('Unblocked: 60. Correction 1 is done. Billable clicks: +300.')).toBeVisible();
  expect(await app.call('GET', '/api/v1/status')).toMatchObject({ counted: 301, filtered: 0, blockedUsers: 1 });

  const other = await page.context().newPage();
  await other.goto(`${app.url}/admin/corrections`);
  await expect(other.getByRole('cell', { name: 'An office' })).toBeVisible();
  await page.getByRole('button', { name: /admin/ }).click();
  await button(page, 'Sign out').click();
  await expect(other.getByRole('cell', { name: 'An office' })).toBeHidden();
});

test('a past import links to its days, and can be undone', async ({ page, app }) => {
  await runCli(['import', '-'], app.env, `${AT} Jiangsu Nanjing u1 tea\n`.repeat(3));
  await app.signIn(page);
  await page.goto(`${app.url}/admin/import`);
  const imports = panel(page, 'Past imports');
  await expectRows(imports, [[ANY, ANY, 'Mar 10, 2026', '3', '0', 'Imported Undo']]);
  await expect(imports.getByRole('link')).toHaveAttribute('href', '/?from=2026-03-10&to=2026-03-10');
  await imports.getByRole('button', { name: /^Undo/ }).click();
  await expect(figure(page, 'Verdicts changed')).toHaveText('3');
  await apply(dialog(page, 'Undo an import'), 'The wrong file');
  await expect(imports).toContainText('Undone');
  expect(await app.call('GET', '/api/v1/status')).toMatchObject({ received: 0 });
});
