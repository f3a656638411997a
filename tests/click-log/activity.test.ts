import { expect, test } from 'vitest';
import { NOON, openDesk } from '@/tests/support/desk';

const DAY = 'from=2024-03-01&to=2024-03-01';

test("a user's activity agrees with their clicks, and the evidence has one advertiser's alone", async () => {
  const { admin, send } = await openDesk();
  await admin.ok('PUT', '/api/v1/ads/tea', { name: null, advertiser: 'Leaf', adType: null });
  await admin.ok('PUT', '/api/v1/ads/bike', { name: null, advertiser: 'Wheels', adType: null });
  const user = { user: '937166', ip: '203.0.113.7', userAgent: 'a browser' };
  await send(1, { ...user, ad: 'bike', time: NOON - 30_000 });
  await send(7, { ...user, ad: 'tea' });
  await send(2, { user: 'other', ip: '203.0.113.7', ad: 'tea' });

  const activity = await admin.get(`/api/v1/activity?${DAY}&userId=937166`);
  expect(activity).toMatchObject({
    counted: 6,
    filtered: 2,
    users: 1,
    byVerdict: { counted: 6, daily_cap: 1, blacklist: 1 },
    medianGapMs: 0,
    ads: [
      { adId: 'tea', counted: 5, filtered: 2 },
      { adId: 'bike', counted: 1, filtered: 0 },
    ],
    history: [{ action: 'block', details: { cap: 5 } }],
    incompleteDays: [],
  });
  expect(activity.timeline.map(({ at, counted, filtered }) => [at - NOON, counted, filtered])).toEqual([
    [-30_000, 1, 0],
    [-20_000, 0, 0],
    [-10_000, 0, 0],
    [0, 5, 2],
  ]);
  expect(activity.gaps.map(({ clicks }) => clicks)).toEqual([6, 0, 1, 0, 0, 0]);
  expect(await admin.get(`/api/v1/activity?${DAY}&ip=203.0.113.7`)).toMatchObject({ users: 2, counted: 8 });
  expect(await admin.get(`/api/v1/activity?${DAY}&userId=nobody`)).toMatchObject({
    counted: 0,
    timeline: [],
    medianGapMs: null,
  });

  const evidence = `/api/v1/activity/evidence?${DAY}&ip=203.0.113.7`;
  const row = {
    time: '2024-03-01T03:59:30.000Z',
    adId: 'bike',
    adName: null,
    province: 'Jiangsu',
    city: 'Nanjing',
    verdict: 'counted',
  };
  expect((await admin.get(`${evidence}&advertiser=Wheels`)).rows).toEqual([
    { ...row, userId: '9***6', ip: '203.0.113.*' },
  ]);
  expect((await admin.get(`${evidence}&advertiser=Wheels&masked=false`)).rows).toEqual([
    { ...row, userId: '937166', ip: '203.0.113.7' },
  ]);
  for (const path of [evidence, `${evidence}&advertiser=`, `/api/v1/activity?${DAY}`]) {
    expect((await admin.send('GET', path)).status).toBe(400);
  }
});
