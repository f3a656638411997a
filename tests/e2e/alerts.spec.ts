import { startReceiver } from '@/tests/alerts/receiver';
import { clicks, expect, expectAccessible, panel, test as base } from './support';

const test = base.extend({
  receiver: async ({ app }, use) => {
    const receiver = await startReceiver();
    await app.send(clicks(1, { timestamp: Date.now() - 30 * 60_000 }));
    await use(receiver);
    await receiver.stop();
  },
});

test('an admin adds a webhook, tests it, lowers a rule and follows the alert to its ad', async ({
  page,
  app,
  receiver,
}) => {
  await app.signIn(page);
  await page.goto(`${app.url}/admin/alerts`);
  await expect(panel(page, 'Recent alerts')).toContainText('No alert');

  await page.getByRole('button', { name: 'Add webhook' }).click();
  const dialog = page.getByRole('dialog');
  await dialog.getByLabel('Name', { exact: true }).fill('Ops');
  await dialog.getByLabel('Service').selectOption('DingTalk');
  await dialog.getByLabel('Webhook address').fill(receiver.url);
  await dialog.getByLabel('Signing secret').fill('SEC1');
  await expectAccessible(page);
  await dialog.getByRole('button', { name: 'Save' }).click();

  receiver.answers.push({ body: { errcode: 310000, errmsg: 'sign not match' } });
  await page.getByRole('button', { name: 'Test Ops' }).click();
  await expect(panel(page, 'Webhooks').getByRole('alert')).toContainText('sign not match');
  await page.getByRole('button', { name: 'Edit Ops' }).click();
  await dialog.getByLabel('Remove the secret').check();
  await dialog.getByRole('button', { name: 'Save' }).click();
  await page.getByRole('button', { name: 'Test Ops' }).click();
  await expect(page.getByText('Ops took the test message.')).toBeVisible();
  expect(receiver.requests.map(({ url }) => url.searchParams.has('sign'))).toEqual([true, false]);

  await page.getByRole('group', { name: 'An ad is spiking' }).getByLabel('Min. clicks').fill('20');
  await panel(page, 'Alert rules').getByRole('button', { name: 'Save' }).click();
  await expect(page.getByText('Saved.')).toBeVisible();
  await app.send(clicks(25, { adId: 'tea' }));
  await page.getByRole('button', { name: 'Check now' }).click();
  await expect(page.getByRole('cell', { name: 'Ops sent', exact: true })).toBeVisible({ timeout: 30_000 });
  expect(receiver.requests[2].body.text.content).toContain('Ad tea is spiking: 25 clicks');
  await expectAccessible(page);

  await page.getByRole('button', { name: 'Remove Ops' }).click();
  await dialog.getByRole('button', { name: 'Remove' }).click();
  await expect(panel(page, 'Webhooks')).toContainText('No webhook yet');
  await page.getByRole('link', { name: 'Ad tea is spiking' }).click();
  await expect(page).toHaveURL(`${app.url}/ads/tea`);
});

test.describe('in Chinese, dark, on a phone', () => {
  test.use({ locale: 'zh-CN', colorScheme: 'dark', viewport: { width: 375, height: 800 } });

  test('an alert and its failing delivery can be read', async ({ page, app, receiver }) => {
    receiver.answers.push(...Array(7).fill({ status: 502 }));
    await app.call('POST', '/api/v1/webhooks', { name: '值班群', kind: 'wecom', url: receiver.url });
    await app.send(clicks(500, { adId: '<b>茶</b>' }));
    await app.call('POST', '/api/v1/alerts/check');
    await app.signIn(page);
    await page.goto(`${app.url}/admin/alerts`);
    await expect(page.getByRole('link', { name: '广告 <b>茶</b> 点击激增' })).toBeVisible();
    await expect(page.getByText('重试中').first()).toBeVisible({ timeout: 30_000 });
    await expectAccessible(page);
  });
});
