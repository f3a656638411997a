import { expect } from '@playwright/test';
import axe from 'axe-core';

/** Waits until nothing on the page is loading. */
export async function settled(page) {
  await expect(page.getByRole('heading', { level: 1 })).toBeVisible();
  await expect(page.locator('[aria-busy="true"]')).toHaveCount(0);
}

/** Fails on any serious or critical finding by axe, and when the page scrolls sideways. */
export async function expectAccessible(page) {
  await settled(page);
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ['violations'] }));
  const findings = violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`));
  expect(findings, page.url()).toEqual([]);
  const overflow = await page.evaluate(() => document.documentElement.scrollWidth - window.innerWidth);
  expect(overflow, `${page.url()} scrolls sideways`).toBeLessThanOrEqual(0);
}

/** The value of the Stat with this label. */
export function figure(page, label) {
  return page.getByRole('group', { name: label, exact: true }).getByTestId('figure');
}

export function panel(page, title) {
  return page.getByRole('region', { name: title, exact: true });
}

/** Waits until the rows of the table within `scope` read as `rows`, a list of cells' texts for each. */
export async function expectRows(scope, rows) {
  const read = (found) => found.map((row) => [...row.cells].map((cell) => cell.innerText.replace(/\s+/g, ' ').trim()));
  await expect.poll(() => scope.locator('tbody tr').evaluateAll(read)).toEqual(rows);
}

/** Uses the export menu within `scope`, and resolves to the file's bytes. */
export async function download(scope, format = 'CSV') {
  await scope.getByRole('button', { name: 'Export' }).click();
  const link = scope.getByRole('link', { name: format });
  const [file] = await Promise.all([link.page().waitForEvent('download'), link.click()]);
  return Buffer.concat(await (await file.createReadStream()).toArray());
}

export function button(scope, name) {
  return scope.getByRole('button', { name, exact: true });
}

/** The item of the navigation that a page is a tab of, for an admin. */
const ITEMS = {
  'Review and rules': ['Suspects', 'Corrections', 'Rules'],
  'Pipeline and import': ['Pipeline', 'Import', 'Rejected lines'],
  'Accounts and audit': ['Accounts', 'Audit log'],
};

export async function goToPage(page, name) {
  const open = (text) => page.getByRole('navigation').getByRole('link', { name: text, exact: true }).click();
  const item = Object.keys(ITEMS).find((each) => ITEMS[each].includes(name));
  if (item) await open(item);
  await open(name);
}

/** Points at a chart, `along` its plot from 0 to 1, until the tooltip reads `text`. */
export async function expectTooltip(scope, along, text) {
  await expect(async () => {
    await scope.getByRole('figure').scrollIntoViewIfNeeded();
    const { x, y, width, height } = await scope.locator('.recharts-cartesian-grid').boundingBox();
    await scope.page().mouse.move(x + 1 + (width - 2) * along, y + height / 2, { steps: 2 });
    await expect(scope.getByRole('figure').getByRole('status')).toHaveText(text, { useInnerText: true, timeout: 1000 });
  }).toPass({ timeout: 60_000 });
}
