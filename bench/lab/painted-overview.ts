import { chromium } from '@playwright/test';
import { launchOptions } from '@/tests/e2e/support/chromium';

/** Runs in the page. A timer that is set in an animation frame fires once that frame has been painted. */
const REPORT_PAINTS = `{
  const figure = (label) => document.querySelector('[aria-label="' + label + '"] [data-testid=figure]')?.textContent ?? '0';
  const shown = () => ['Counted clicks', 'Filtered clicks'].reduce((sum, label) => sum + Number(figure(label).replaceAll(',', '')), 0);
  new MutationObserver(() => {
    const clicks = shown();
    requestAnimationFrame(() => setTimeout(() => onPaint(clicks, Date.now())));
  }).observe(document.querySelector('main'), { subtree: true, childList: true, characterData: true });
}`;

/** Opens the overview in Chromium. `onPaint` gets the counted and filtered clicks on the screen, and when they were painted. */
export async function paintOverview(
  url: string,
  onPaint: (clicks: number, at: number) => void,
): Promise<{ close(): Promise<void> }> {
  const browser = await chromium.launch(launchOptions());
  const page = await browser.newPage({ viewport: { width: 1360, height: 900 }, locale: 'en-US' });
  await page.exposeFunction('onPaint', onPaint);
  await page.goto(url);
  await page.getByTestId('liveness').waitFor();
  await page.evaluate(REPORT_PAINTS);
  return browser;
}
