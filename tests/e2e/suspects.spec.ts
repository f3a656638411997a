import { button, clicks, expect, expectAccessible, figure, goToPage, panel, test } from './support';

test('an admin scans, looks at a ring, voids it, undoes that, and dismisses it', async ({ page, noon }) => {
  const members = Array.from({ length: 20 }, (_, index) => `member-${index}`);
  await noon.send(
    ['07T09', '07T20', '08T13', '09T08', '10T10'].flatMap((hour) =>
      members.map((userId, index) =>
        clicks(1, { userId, timestamp: `2026-03-${hour}:0${index % 4}:${10 + index}+08:00` }),
      ),
    ),
    Array.from({ length: 300 }, (_, index) =>
      clicks(1, { timestamp: Date.parse('2026-03-07T00:00+08:00') + index * 997_000 }),
    ),
  );
  await noon.signIn(page);
  await page.goto(noon.url);
  await goToPage(page, 'Suspects');
  await expect(page.getByText('No scan has run yet.')).toBeVisible();
  await button(page, 'Scan now').click();
  await page
    .getByRole('button', { name: /20 users clicked the same ad within 4 minutes of each other, 5 separate times/ })
    .click();
  await expect(figure(page, 'Clicks at stake')).toHaveText('100');
  await expect(panel(page, 'Evidence').getByRole('img').locator('path')).toHaveAttribute('d', /^(M[\d.,]+h0){100}$/);
  await expectAccessible(page);

  const dialog = page.getByRole('dialog');
  for (const [action, id, state, counted, blocked] of [
    ['Block and void', 1, 'Voided', 300, 20],
    ['Undo', 2, 'Open', 400, 0],
  ]) {
    await button(page, action).click();
    await dialog.getByRole('textbox').fill('Checked');
    await button(dialog, 'Apply').click();
    await expect(page.getByText(`Correction ${id} is done.`)).toBeVisible();
    await expect(figure(page, 'State')).toHaveText(state);
    expect((await noon.call('GET', '/api/v1/status')).counted).toBe(counted);
    expect((await noon.call('GET', '/api/v1/blacklist')).rows).toHaveLength(blocked);
  }
  await button(page, 'Dismiss').click();
  await button(dialog, 'Dismiss').click();
  await expect(figure(page, 'State')).toHaveText('Dismissed');
  await button(page, 'All cases').click();
  await expect(panel(page, 'Cases')).toContainText('No such case.');
});
