import { once } from 'node:events';
import { createServer } from 'node:http';
import { button, expect, expectAccessible, figure, panel, test } from './support';

/** A site of the test's own, with a publisher's page and a landing page. */
async function openSite(publisherPage) {
  const server = createServer((request, response) => {
    const page = request.url === '/publisher' ? publisherPage() : '<h1>Tea for sale</h1>';
    response.setHeader('Content-Type', 'text/html').end(page);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}`, close: () => server.close().closeAllConnections() };
}

test('a newcomer makes a tracking link, opens it, and sees the click arrive', async ({ page, context, app }) => {
  let published = '';
  const site = await openSite(() => published);
  try {
    await app.signIn(page);
    await page.goto(app.url);
    await button(page, 'Make a tracking link').click();
    await page.getByLabel('Ad id').fill('春茶');
    await page.getByLabel('Landing page').fill('shop.example');
    await button(page, 'Save').click();
    await expect(page.getByRole('dialog').getByRole('alert')).toContainText('starts with https://');
    await page.getByLabel('Landing page').fill(`${site.url}/tea?size=2#buy`);
    await button(page, 'Save').click();

    const codes = panel(page, 'Tracking link').locator('code');
    await expect(codes.first()).toHaveText(`${app.url}/c/%E6%98%A5%E8%8C%B6`);
    await expectAccessible(page);
    const opening = context.waitForEvent('page');
    await button(page, 'Open the link').click();
    const visitor = await opening;
    await expect(visitor).toHaveURL(/\/tea\?size=2&click_id=[\w-]+#buy$/);
    await page.bringToFront();
    await expect(figure(page, 'Counted clicks')).toHaveText('1');

    // The publisher asks the browser to load the link ahead. Only the real click counts, and under the cookie.
    const [link, pixel] = await codes.allInnerTexts();
    const rules = JSON.stringify({ prefetch: [{ source: 'list', urls: [link] }] });
    published = `${pixel}<a href="${link}">Tea</a><script type="speculationrules">${rules}</script>`;
    await visitor.goto(`${site.url}/publisher`);
    await expect.poll(() => app.call('GET', '/api/v1/status')).toMatchObject({ received: 1, impressions: 1 });
    await visitor.getByRole('link').click();
    await expect(visitor).toHaveURL(/click_id=/);
    const users = async () => (await app.call('GET', '/api/v1/click-log')).rows.map(({ userId }) => userId).sort();
    await expect.poll(users).toEqual([expect.stringMatching(/^cookie:/), 'ip:127.0.0.1']);
  } finally {
    site.close();
  }
});
