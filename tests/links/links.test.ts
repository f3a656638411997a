import { createHmac } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { click, count, ENGINES, testEnv } from '@/tests/support/runtime';
import { from, LANDING, openLinks, times } from './support';

const PHONE = 'Mozilla/5.0 (iPhone; CPU iPhone OS 17_0 like Mac OS X) AppleWebKit/605.1.15 Mobile/15E148 Safari/604.1';
const SECRET = 'a-secret-that-the-site-knows';

async function withAd(settings = {}, engine = 'sqlite') {
  const links = await openLinks(testEnv(engine, settings));
  await links.list('tea');
  return links;
}

test.for(ENGINES)('on %s, a link counts a click and a pixel an impression', async (engine) => {
  const { list, visit, settled, logged, api } = await withAd({}, engine);
  await list('茶/1');
  const labels = '?channel=%E5%BE%AE%E4%BF%A1&campaign=spring+sale&slot=top&to=https://elsewhere.example&ip=9.9.9.9';
  const answer = await visit(
    `/c/${encodeURIComponent('茶/1')}${labels}`,
    from('1.1.1.1, 8.8.8.8', { 'User-Agent': PHONE }),
  );
  expect(answer).toMatchObject({ status: 302, location: `${LANDING}?click_id=${answer.clickId}` });
  const pixel = await visit('/i/tea?channel=web', { 'Sec-Fetch-Site': 'cross-site', Host: 'go.example' });
  expect(pixel).toMatchObject({ status: 200, headers: { 'content-type': 'image/gif' }, cookie: undefined });
  expect(pixel.body.toString('latin1')).toMatch(/^GIF89a.*;$/s);
  for (const { headers } of [answer, pixel]) expect(headers['cache-control']).toBe('no-store');

  expect(await settled()).toMatchObject({ received: 1, counted: 1, impressions: 1 });
  expect(await logged()).toMatchObject([
    {
      ...{ adId: '茶/1', userId: 'ip:8.8.8.8', ip: '8.8.8.8', clickId: answer.clickId, userAgent: PHONE },
      ...{ channel: '微信', campaign: 'spring sale', slot: 'top', device: 'mobile' },
    },
  ]);
  expect((await api('breakdown?by=channel')).rows).toContainEqual(
    expect.objectContaining({ channel: 'web', impressions: 1 }),
  );
});

test('the landing page keeps its query and fragment, and follows the catalogue at once', async () => {
  const { list, visit, call } = await withAd();
  for (const [landingUrl, expected] of [
    ['https://shop.example/a?x=1%2B1&flag&q=a+b#top?z', 'https://shop.example/a?x=1%2B1&flag&q=a+b&click_id=ID#top?z'],
    ['http://shop.example#/tea', 'http://shop.example/?click_id=ID#/tea'],
    ['https://shop.example/?click_id={id}&my_click_id=1', 'https://shop.example/?my_click_id=1&click_id=ID'],
    ['https://例子.example/茶?名=a b', 'https://xn--fsqu00a.example/%E8%8C%B6?%E5%90%8D=a%20b&click_id=ID'],
  ]) {
    await list('tea', landingUrl);
    const { location, clickId } = await visit('/c/tea');
    expect(location.replace(clickId, 'ID')).toBe(expected);
  }
  await call('/api/v1/ads/tea', { method: 'DELETE' });
  expect((await visit('/c/tea')).status).toBe(404);
});

test('only a real GET of a listed ad is counted', async () => {
  const { visit, settled, api } = await withAd();
  for (const path of ['/c/made-up', '/i/made-up', '/c/', '/c/%E8%8C', '/c/TEA'])
    expect((await visit(path)).status, path).toBe(404);
  expect((await visit('/c/tea', {}, 'POST')).status).toBe(405);
  const uncounted = [
    [{}, 'HEAD'],
    [{ 'Sec-Purpose': 'prefetch' }],
    [{ Purpose: 'prefetch' }],
    [{ 'X-Purpose': 'preview' }],
    [{ 'X-Moz': 'prefetch' }],
  ];
  for (const [headers, method] of uncounted) {
    expect(await visit('/c/tea', headers, method)).toMatchObject({ status: 302, location: LANDING, cookie: undefined });
    expect((await visit('/i/tea', headers, method)).status).toBe(200);
  }
  expect((await visit('/c/tea', { 'Sec-Purpose': 'prefetch;prerender', 'Sec-Fetch-Dest': 'document' })).status).toBe(
    503,
  );
  expect(await settled()).toMatchObject({ received: 0, impressions: 0 });
  expect((await api('ads')).rows).toHaveLength(1);
});

test('a user is believed only with the signature of the site', async () => {
  const { list, visit, settled, logged, metric } = await withAd({ LINK_SECRET: SECRET });
  await list('rice');
  const sig = (text, key = SECRET) => createHmac('sha256', key).update(text).digest('hex');
  const [later, earlier] = [60, -60].map((seconds) => Math.round(Date.now() / 1000) + seconds);
  const cases = [
    ['用户 1', { user: '用户 1', sig: sig('tea\n用户 1\n') }],
    ['0', { user: '0', expires: later, sig: sig(`tea\n0\n${later}`).toUpperCase() }],
    [null, { user: 'u1' }],
    [null, { user: 'u1', sig: 'é'.repeat(64) }],
    [null, { user: 'u1', sig: sig('tea\nu2\n') }],
    [null, { user: 'u1', sig: sig('rice\nu1\n') }],
    [null, { user: 'u1', sig: sig('tea\nu1\n', '') }],
    [null, { user: 'u1', expires: earlier, sig: sig(`tea\nu1\n${earlier}`) }],
    [null, { user: 'u1', expires: later, sig: sig(`tea\nu1\n${earlier}`) }],
    [null, { user: 'u'.repeat(65), sig: sig(`tea\n${'u'.repeat(65)}\n`) }],
  ];
  const expected = {};
  for (const [user, query] of cases)
    expected[(await visit(`/c/tea?${new URLSearchParams(query)}`)).clickId] = user ?? 'ip:127.0.0.1';
  await settled();
  expect(Object.fromEntries((await logged()).map(({ clickId, userId }) => [clickId, userId]))).toEqual(expected);
  expect(await metric('adpulse_link_ignored_total{value="user"}')).toBe(8);
});

test('a cookie that comes back is the user, who is capped and blocked apart from others at that address', async () => {
  const { visit, settled, api } = await withAd({ DAILY_CLICK_CAP: '5' });
  const [eager, other] = await times(2, () => visit('/c/tea'));
  expect(eager.headers['set-cookie'][0]).toMatch(/HttpOnly; SameSite=Lax$/);
  for (const { cookie } of await times(8, (n) =>
    visit('/c/tea', from(`8.8.8.${n}`, { Cookie: `a=1; ${eager.cookie}` })),
  ))
    expect(cookie).toBeUndefined();
  await times(4, () => visit('/c/tea', { Cookie: other.cookie }));
  expect(await settled()).toMatchObject({ counted: 2 + 5 + 4, filtered: 3 });
  expect((await api('blacklist')).rows).toMatchObject([{ userId: expect.stringMatching(/^cookie:/) }]);
});

test('a client that drops or makes up cookies, or moves within its /64, does not escape the cap', async () => {
  const { visit, settled } = await withAd({ DAILY_CLICK_CAP: '5' });
  const dropped = await times(110, (n) => visit('/c/tea', from('8.8.8.8', { 'User-Agent': `Browser ${n}` })));
  expect(dropped.filter(({ cookie }) => cookie)).toHaveLength(100);
  const madeUp = (n) => dropped[0].cookie.replace(/=.{24}/, `=${`${n}`.padStart(24, '0')}`);
  await times(10, (n) => visit('/c/tea', from('8.8.8.8', { Cookie: madeUp(n) })));
  await times(10, (n) => visit('/c/tea', from(`2001:db8:1:2::${n + 1}`)));
  expect(await settled()).toMatchObject({ counted: 10, filtered: 120, blockedUsers: 0 });
});

test('the cookie can be turned off, and only a trusted proxy names the address', async () => {
  const { visit, settled, logged } = await withAd({ LINK_COOKIE: 'false', TRUSTED_PROXIES: '' });
  expect((await visit('/c/tea?user=u1&sig=', from('8.8.8.8'))).cookie).toBeUndefined();
  await settled();
  expect(await logged()).toMatchObject([{ userId: 'ip:127.0.0.1', ip: '127.0.0.1' }]);
});

test('made-up labels leave room in the store, and known ones always pass', async () => {
  const env = testEnv();
  const first = await openLinks(env);
  await first.list('tea');
  await times(120, (n) => first.visit(`/i/tea?slot=made-up-${n}`, from('8.8.8.8')));
  await first.settled();
  const slots = (await first.api('breakdown?by=slot&limit=1000')).rows;
  expect([slots.length, slots.find(({ slot }) => slot === 'Other').impressions]).toEqual([101, 20]);

  const channels = Array.from({ length: 9998 }, (_, n) => `known-${n}`);
  await count(
    first.runtime,
    channels.map((channel) => click({ channel, user: channel })),
  );
  await first.stop();
  const { visit, settled, runtime, api, list } = await openLinks(env);
  await list('tea');
  for (const [n, channel] of ['new-1', 'new-2', 'new-3', 'new-4', 'known-5', 'new-1', '__CHANNEL__'].entries())
    await visit(`/c/tea?channel=${channel}`, from(`9.9.9.${n}`));
  await settled();
  await count(runtime, [click({ ad: 'tea', channel: 'sent' })]);
  const rows = (await api('breakdown?by=channel&adId=tea')).rows.filter(({ clicks }) => clicks > 0);
  expect(Object.fromEntries(rows.map(({ channel, clicks }) => [channel, clicks]))).toEqual({
    ...{ 'new-1': 2, 'new-2': 1, Other: 2, 'known-5': 1, null: 1, sent: 1 },
  });
});

test('an instance can serve only links, with the cookies and the catalogue of the others', async () => {
  const env = testEnv('sqlite', { LINK_URL: 'https://go.example/' });
  const [web, links] = [await openLinks(env), await openLinks({ ...env, INSTANCE_ROLE: 'links' })];
  expect((await links.visit('/c/tea')).status).toBe(404);
  expect(existsSync(join(env.DATA_DIR, 'links'))).toBe(false);
  await web.list('tea');
  const { cookie, headers } = await web.visit('/c/tea');
  expect(headers['set-cookie'][0]).toMatch(/; Secure$/);
  expect(await links.visit('/c/tea', { Cookie: cookie })).toMatchObject({ status: 302, cookie: undefined });
  await web.list('tea', 'https://shop.example/moved');
  await expect.poll(async () => (await links.visit('/c/tea', {}, 'HEAD')).location).toBe('https://shop.example/moved');

  for (const path of ['/', '/sign-in', '/api/v1/status', '/api/v1/session', '/socket.io/?EIO=4&transport=polling'])
    expect((await links.call(path)).status, path).toBe(404);
  expect((await links.call('/readyz')).status).toBe(200);
  await links.stop();
  expect(await web.settled()).toMatchObject({ counted: 2 });
  expect(await web.api('links')).toEqual({ origin: 'https://go.example' });
});
