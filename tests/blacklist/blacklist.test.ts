import { describe, expect, test } from 'vitest';
import { DAY_MS } from '@/lib/days';
import { allPages, heard, subscribe } from '@/tests/access/client';
import { ENGINES } from '@/tests/support/runtime';
import { BLACKLIST, NOON, openDesk } from '@/tests/support/desk';

describe.each(ENGINES)('on %s', (engine) => {
  test('the evidence has the click that did it, the counts, what was filtered since and earlier blocks', async () => {
    const { admin, send, prune } = await openDesk(engine);
    const bot = { user: '机器人', ip: '203.0.113.7' };
    await send(6, { ...bot, time: NOON - DAY_MS });
    await admin.ok('DELETE', `${BLACKLIST}/${encodeURIComponent(bot.user)}`, { note: 'a first warning' });
    await send(2, { ...bot, ad: 'a2' });
    await send(9, { ...bot, ad: 'a3' });
    await send(1, { user: 'bystander' });
    await admin.ok('PUT', '/api/v1/ads/a3', { name: 'Tea' });

    const path = `/api/v1/evidence?${new URLSearchParams({ userId: bot.user })}`;
    const evidence = await admin.get(path);
    const cause = { reason: 'daily_cap', adId: 'a3', clickedAt: '2024-03-01T04:00:00.000Z', ip: bot.ip };
    expect(evidence).toMatchObject({
      block: { ...cause, filteredSince: 3, expiresAt: null },
      adName: 'Tea',
      place: [
        { name: 'Jiangsu', zh: '江苏' },
        { name: 'Nanjing', zh: '南京' },
      ],
      clicks: [
        { date: '2024-03-01', adId: 'a3', counted: 5, spent: 5 },
        { date: '2024-03-01', adId: 'a2', counted: 2, spent: 2 },
        { date: '2024-02-29', adId: 'a1', counted: 5, spent: 0 },
      ],
      history: [
        { action: 'block', actor: null, details: cause },
        { action: 'unblock', actor: 'ADMIN_TOKEN', note: 'a first warning' },
        { action: 'block', details: { adId: 'a1' } },
      ],
      prunedUntil: null,
    });
    expect(await allPages(admin, path.replace('?', '/clicks?'), 2)).toEqual(evidence.clicks);
    await prune();
    expect((await admin.get(path)).prunedUntil).toBe('2024-03-01');
  });

  test('an id may hold any character, and is compared exactly', async () => {
    const { admin, send, blocked } = await openDesk(engine);
    const ids = ['a/b', '100%', '%2F', '张三', 'a b?c#d', "'; --", '007', '7', 'abc', 'ABC', '😀'.repeat(64), 'a\\b'];
    for (const user of ids) {
      const path = `${BLACKLIST}/${encodeURIComponent(user)}`;
      expect(await admin.ok('PUT', path)).toEqual({ blocked: 1, unblocked: 0 });
      expect(await send(1, { user })).toMatchObject({ filtered: 1 });
    }
    expect((await blocked()).sort()).toEqual(ids.toSorted());
    for (const user of ids) await admin.ok('DELETE', `${BLACKLIST}/${encodeURIComponent(user)}`);
    expect(await blocked()).toEqual([]);
  });

  test('paging gives every user once, also when many were blocked in the same millisecond', async () => {
    const { admin, blocked } = await openDesk(engine);
    for (const group of ['a', 'b', 'c']) {
      await admin.ok('PATCH', BLACKLIST, { block: Array.from({ length: 7 }, (_, index) => `${group}${index}`) });
    }
    const all = await blocked();
    expect([all.length, all[0], all.at(-1)]).toEqual([21, 'c6', 'a0']);
    for (const limit of [3, 7]) expect((await allPages(admin, BLACKLIST, limit)).map((row) => row.userId)).toEqual(all);
    const found = await allPages(admin, `${BLACKLIST}?search=b`, 2);
    expect(found.map((row) => row.userId)).toEqual(all.slice(7, 14).reverse());
  });

  test('it is searched by the start of an id, by ad and by IP, and leaves out blocks that have expired', async () => {
    const { admin, send, blocked } = await openDesk(engine);
    await send(6, { user: '50%off', ad: 'a1', ip: '2001:db8::1' });
    await send(6, { user: '50😀', ad: 'a2' });
    await admin.ok('PATCH', '/api/v1/rules', { blockSeconds: 60 });
    await send(6, { user: '50 long ago' });
    expect(await blocked('search=50')).toEqual(['50%off', '50😀']);
    expect(await blocked('search=50%25')).toEqual(['50%off']);
    expect(await blocked('adId=a2')).toEqual(['50😀']);
    expect(await blocked('ip=2001:0DB8:0::1')).toEqual(['50%off']);
  });

  test('the IP filter takes a range of IPv4 or IPv6, and its pages hold each user once', async () => {
    const { admin, send } = await openDesk(engine);
    const v4 = ['10.0.0.127', '10.0.0.128', '10.0.0.255', '10.0.1.0', '10.0.10.1', '100.0.0.1', '203.0.113.7'];
    const v6 = ['2001:db8::1', '2001:db8:0:1:2:3:4:5', '2001:db8:8000::', '2001:db80::1', '2001::9', '::1'];
    for (const ip of [...v4, ...v6]) await send(6, { user: ip, ip });
    await admin.ok('PUT', `${BLACKLIST}/no-address`);
    const ranges = {
      '10.0.0.128/25': ['10.0.0.128', '10.0.0.255'],
      '10.0.0.5/25': ['10.0.0.127'],
      '10.0.0.0/23': v4.slice(0, 4),
      '10.0.1.0/24': ['10.0.1.0'],
      '10.0.0.0/8': v4.slice(0, 5),
      '0.0.0.0/0': v4,
      '203.0.113.7/32': ['203.0.113.7'],
      '::ffff:203.0.113.0/120': ['203.0.113.7'],
      '2001:DB8::/32': v6.slice(0, 3),
      '2001:db8::/33': v6.slice(0, 2),
      '2001:db8::/48': v6.slice(0, 2),
      '2001:db8:0:1::/64': [v6[1]],
      '2001::/32': ['2001::9'],
      '::/0': v6,
      '10.0.0.0/33': [],
    };
    for (const [range, users] of Object.entries(ranges)) {
      const rows = await allPages(admin, `${BLACKLIST}?ip=${range}`, 2);
      expect(rows.map((row) => row.userId).sort(), range).toEqual(users.toSorted());
    }
  });

  test('a bulk unblock is audited with its note, and passes over those who are not blocked', async () => {
    const { admin, send } = await openDesk(engine);
    await send(6, { user: '..' });
    await send(6, { user: 'u2' });
    const change = { unblock: ['..', 'u2', 'u2', 'stranger'], note: '误封' };
    expect(await admin.ok('PATCH', BLACKLIST, change)).toEqual({ blocked: 0, unblocked: 2 });
    expect(await send(6, { user: 'u2' })).toMatchObject({ counted: 5, filtered: 1 });
    const { rows } = await admin.get('/api/v1/audit?action=unblock');
    expect(rows.map(({ subject, note }) => [subject, note])).toEqual([
      ['u2', '误封'],
      ['..', '误封'],
    ]);
  });

  test('the audit log is filtered by subject, actor, action and day, and paged', async () => {
    const { admin, send } = await openDesk(engine);
    await send(6, { user: 'admin' });
    await admin.ok('PATCH', BLACKLIST, { block: ['u1', 'u2'] });
    const entries = async (query) => (await allPages(admin, `/api/v1/audit?${query}`, 1)).map((row) => row.subject);
    expect(await entries('from=2024-01-01')).toEqual(['u2', 'u1', 'admin', 'admin']);
    expect(await entries('to=2024-01-01')).toEqual([]);
    expect(await entries('actor=ADMIN_TOKEN')).toEqual(['u2', 'u1']);
    expect(await entries('subject=admin&action=block')).toEqual(['admin']);
    expect((await admin.get('/api/v1/evidence?userId=admin')).history).toHaveLength(1);
    expect(await admin.get('/api/v1/audit?format=csv&subject=u1')).toMatch(
      /,ADMIN_TOKEN,block,u1,"{""reason"":""manual""/,
    );
  });
});

test('the live list shows a block without being asked again', async () => {
  const { admin, send } = await openDesk();
  const socket = admin.connect();
  expect((await subscribe(socket, 1, 'blacklist')).data).toMatchObject({ blockedUsers: 0, rows: [] });
  const delta = heard(socket, 'delta');
  await send(6, { user: 'the-bot' });
  expect(JSON.stringify(await delta)).toContain('the-bot');
});

test.each([
  ['PUT', `${BLACKLIST}/${'x'.repeat(65)}`, undefined, 'longer than 64'],
  ['PUT', `${BLACKLIST}/%20`, undefined, 'missing'],
  ['PATCH', BLACKLIST, { block: ['\ud800'] }, 'block.0'],
  ['PATCH', BLACKLIST, { block: [7] }, 'expected string'],
  ['PATCH', BLACKLIST, { block: ['a'], unblock: ['a'] }, 'either block or unblock'],
  ['PATCH', BLACKLIST, { block: ['a'], note: 'x'.repeat(1001) }, 'up to 1000'],
  ['GET', `${BLACKLIST}?province=Jiangsu`, undefined, 'cannot apply "province"'],
  ['GET', `${BLACKLIST}?cursor=nonsense`, undefined, 'cursor'],
])('a bad request, %#, is refused with its cause', async (method, path, body, reason) => {
  const { admin, blocked } = await openDesk();
  expect((await admin.send(method, path, body)).body).toMatchObject({
    status: 400,
    detail: expect.stringContaining(reason),
  });
  expect(await blocked()).toEqual([]);
});
