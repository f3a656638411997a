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

const on = (day) => ({ timestamp: `2026-02-${day}T12:00:00+08:00` });

test('an admin closes a month, follows a line to its days, prints it, and finds the adjustment', async ({
  page,
  noon,
}) => {
  await noon.send(
    clicks(41, on('01')),
    clicks(3, { ...on('02'), userId: 'bot' }),
    clicks(2, { ...on('02'), adId: 'free' }),
  );
  await noon.signIn(page);
  await page.goto(noon.url);
  await expect(page.getByRole('link', { name: 'Accounts and audit' })).toBeVisible();
  await expect(page.getByRole('link', { name: 'Billing' })).toHaveCount(0);
  await noon.call('PUT', '/api/v1/ads/a1', { name: 'Spring oolong', advertiser: 'Acme' });
  await noon.call('PUT', '/api/v1/ads/a1/terms/2026-02-01', { model: 'cpc', price: '0.335', dailyBudget: '10' });
  await goToPage(page, 'Billing');
  await expect(button(page, 'Close the month')).toBeDisabled();
  await button(page, 'Previous month').click();
  await expect(figure(page, 'Total')).toHaveText('¥11.01');
  await expect(panel(page, 'Before closing')).toContainText('No price, so not billed: 2 billable clicks on 1 ad.');
  await expectAccessible(page);

  const dialog = page.getByRole('dialog');
  await button(page, 'Close the month').click();
  await expect(dialog).toContainText('This issues 1 statement for ¥11.01.');
  await button(dialog, 'Close the month').click();
  const statements = panel(page, 'Statements');
  await expectRows(statements, [['Acme', '1', '44', '¥14.74', '-¥3.73', '–', '¥11.01']]);
  expect(String(await download(statements))).toMatch(/Over budget,.*-3\.73,CNY[^]*\nTotal,.*,11\.01,/);

  await noon.call('PUT', '/api/v1/blacklist/bot', {});
  await button(page, 'Acme').click();
  await expectRows(page.getByRole('article'), [
    ['Spring oolong ID a1 · ¥0.335 per click', '44', '0', '0', '44', '¥14.74'],
    ['Over budget, and not billed', '', '', '', '', '-¥3.73'],
  ]);
  await expectAccessible(page);
  await page.emulateMedia({ media: 'print' });
  await expect(button(page, 'Print')).toBeHidden();
  await expect(page.getByRole('navigation')).toBeHidden();
  const pdf = (await page.pdf({ preferCSSPageSize: true })).toString('latin1');
  expect(pdf.match(/\/MediaBox \[0 0 \d+/g)).toEqual([expect.stringMatching(/59[45]$/)]);
  await page.emulateMedia({ media: 'screen' });

  await page.getByRole('button', { name: /Spring oolong/ }).click();
  await expect(dialog.getByRole('row').nth(2)).toContainText('¥1.005');
  await page.keyboard.press('Escape');
  await button(page, 'All statements').click();
  await button(page, 'Next month').click();
  await expect(figure(page, 'Adjustments')).toHaveText('-¥1.01');
  await button(page, 'Acme').click();
  await page.getByRole('button', { name: /Users were blocked: -3 billable clicks; ad a1; Feb 2, 2026/ }).click();
  await expect(dialog.getByRole('row').nth(1)).toContainText('-¥1.005');
  await dialog.getByRole('link', { name: 'Clicks' }).click();
  await expect(page).toHaveURL(/clicks\?from=2026-02-02&to=2026-02-02&adId=a1$/);
  await expect(panel(page, 'Single clicks').locator('tbody tr')).toHaveCount(3);
});
