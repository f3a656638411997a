// The filters, the summary and the masks of single clicks, against plain lists and the reports that lead to them.
import { describe, expect, test } from 'vitest';
import { parseDay } from '@/lib/days';
import { pruneLogDay } from '@/server/store/click-log/prune-rows';
import { saveMoves } from '@/server/store/terms/terms';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { allPages, newToken } from '@/tests/access/client';
import { NOON, openDesk } from '@/tests/support/desk';
import { click, count, MAIN_ENGINES } from '@/tests/support/runtime';

const DAY = 86_400_000;
const DAYS = 'from=2024-02-28&to=2024-03-02';
const [LOG, SUMMARY] = [`/api/v1/click-log?${DAYS}`, `/api/v1/click-log/summary?${DAYS}`];
const MASKED = /^masked-[\da-f]{16}$/;
const BOT = { user: '937166', ip: '203.0.113.7', userAgent: 'a rare browser' };

/** Leaf has `tea`, and had `moved` until 1 March. With `others`, Wheels has clicks between all of Leaf's. */
async function openStore({ engine = 'sqlite', others = true } = {}) {
  const desk = await openDesk(engine);
  const { admin, runtime } = desk;
  const owners = { ...(others && { bike: 'Wheels' }), tea: 'Leaf', moved: others ? 'Wheels' : 'Sails' };
  for (const [ad, advertiser] of Object.entries(owners))
    await admin.ok('PUT', `/api/v1/ads/${ad}`, { name: null, advertiser, adType: null });
  await runtime.store.change(async (db) => {
    const { id } = await db.models.ad.findFirst({ where: { code: 'moved' } });
    await saveMoves(db, [{ ad: id, day: parseDay('2024-03-02'), advertiser: 'Leaf' }]);
  });
  const leaf = [
    ...[0, 0, 0, 0].map((_, n) => ({ ...BOT, ad: 'tea', clickId: n === 0 ? `c-${BOT.user}-${BOT.ip}` : `c${n}` })),
    { user: 'ip:198.51.100.9', ip: '198.51.100.9', ad: 'tea', time: NOON + 59_999 },
    { user: '198.51.100.10', ip: '198.51.100.10', ad: 'moved', time: NOON + 60_000 },
    ...Array(7).fill({ user: 'eager', ip: '2001:db8:1::7', ad: 'tea', time: NOON + DAY }),
    { user: 'six', ip: '2001::5', ad: 'tea', time: NOON + DAY, channel: 'app' },
  ];
  const wheels = [
    { ...BOT, ad: 'bike' },
    { user: 'early', ad: 'bike', time: NOON - DAY },
    { ...BOT, ad: 'moved', time: NOON + DAY },
  ];
  const clicks = leaf.flatMap((own, n) => [...(others && wheels[n] ? [wheels[n]] : []), own]);
  await count(
    runtime,
    clicks.map((fields) => click({ time: NOON, ...fields })),
  );
  await admin.ok('PUT', `/api/v1/blacklist/${BOT.user}`);
  return { ...desk, leaf: await newToken(desk, 'advertiser', 'Leaf') };
}

describe.each(MAIN_ENGINES)('on %s', (engine) => {
  test('each filter gives the clicks that it names, as many as the reports count', async () => {
    const { admin, leaf } = await openStore({ engine });
    const window = (start, end) => `start=2024-03-01T${start}Z&end=2024-03-01T${end}Z`;
    const expected = {
      [DAYS]: 14,
      [`${DAYS}&verdict=counted`]: 12,
      [`${DAYS}&verdict=filtered`]: 2,
      [`${DAYS}&verdict=daily_cap`]: 1,
      [`${DAYS}&owed=true`]: 9,
      [`${DAYS}&verdict=counted&owed=false`]: 3,
      [`${DAYS}&clickId=c2`]: 1,
      [`${DAYS}&network=198.51.100.*`]: 2,
      [`${DAYS}&network=2001:0DB8:*`]: 7,
      [`${DAYS}&network=2001:0:*&channel=app`]: 1,
      [`${DAYS}&adId=moved`]: 1,
      [`${DAYS}&without=channel`]: 13,
      [`${DAYS}&adId=bike`]: 0,
      [window('04:00:00', '04:00:00')]: 5,
      [window('04:00:00', '04:00:59.998')]: 4,
      [window('04:00:00.001', '04:01:00')]: 2,
    };
    // DuckDB applies the filters, whichever the engine.
    for (const [query, clicks] of Object.entries(engine === 'sqlite' ? expected : {}))
      expect((await leaf.get(`/api/v1/click-log?${query}`)).rows, query).toHaveLength(clicks);
    const [{ counted, filtered, owed, billable }] = (
      await admin.get(`/api/v1/invalid-traffic?${DAYS}&by=advertiser&advertiser=Leaf`)
    ).rows;
    const summary = await leaf.get(SUMMARY);
    expect(summary).toMatchObject({ counted, filtered, owed, billable, users: 5 });
    expect(summary.topNetworks).toEqual([
      { network: '2001:db8:*', users: 1, counted: 5, filtered: 2 },
      { network: '203.0.113.*', users: 1, counted: 4, filtered: 0 },
      { network: '198.51.100.*', users: 2, counted: 2, filtered: 0 },
      { network: '2001:0:*', users: 1, counted: 1, filtered: 0 },
    ]);
    const { rows } = await leaf.get(`${LOG}&withOwed=true`);
    expect(rows.map((row) => Number(row.owed)).join('')).toBe('11110011111000');
  });
});

test('a masked click names nobody, and one user is another for each advertiser', async () => {
  const desk = await openStore();
  const { admin, leaf } = desk;
  const finance = await newToken(desk, 'finance');
  const own = (await leaf.get(`${LOG}&masked=false`)).rows;
  expect(own[0]).toMatchObject({
    userId: expect.stringMatching(MASKED),
    ip: '203.0.113.*',
    userAgent: null,
    clickId: 'c-*-*',
  });
  expect(own[1].clickId).toBe('c1');
  expect((await admin.get(`${LOG}&masked=true&advertiser=Leaf`)).rows).toEqual(own);
  expect((await finance.get(`${LOG}&advertiser=Leaf`)).rows).toEqual(own);
  for (const [caller, more] of [
    [leaf, ''],
    [finance, ''],
    [admin, '&masked=true'],
  ]) {
    for (const path of [LOG, SUMMARY, `${LOG}&format=csv`, `${LOG}&format=csv&readable=true&lang=zh`]) {
      const text = JSON.stringify(await caller.get(path + more));
      expect(text).toContain('203.0.113.*');
      expect(text).not.toMatch(/937166|eager|113\.7|100\.(9|10)|db8:1|rare browser/);
    }
  }

  // The ad that moved takes the key of the advertiser that had it on the day.
  const { rows } = await admin.get(`${LOG}&masked=true&userId=${BOT.user}`);
  const maskOn = (ad) => rows.find(({ adId }) => adId === ad).userId;
  expect(maskOn('bike')).toBe(maskOn('moved'));
  expect(maskOn('bike')).not.toBe(maskOn('tea'));
  const { topUsers } = await finance.get(SUMMARY);
  expect(topUsers).toContainEqual({ userId: maskOn('tea'), counted: 4, filtered: 0 });
  expect(topUsers).toContainEqual({ userId: maskOn('bike'), counted: 2, filtered: 0 });

  const adsOf = async (caller, userId) => (await caller.get(`${LOG}&userId=${userId}`)).rows.map(({ adId }) => adId);
  expect(await adsOf(finance, maskOn('bike'))).toEqual(['bike', 'moved']);
  expect(await adsOf(leaf, maskOn('bike'))).toEqual([]);
  expect(await leaf.get(`${SUMMARY}&userId=${maskOn('tea')}`)).toMatchObject({ counted: 4, history: [] });
  expect((await admin.get(`${SUMMARY}&userId=${maskOn('tea')}`)).topUsers[0].userId).toBe(BOT.user);
  for (const caller of [leaf, finance])
    for (const path of [`${LOG}&userId=${BOT.user}`, `${SUMMARY}&ip=${BOT.ip}`])
      expect((await caller.send('GET', path)).body.code).toBe('masked_only');
});

test('an advertiser gets the same answers, cursors and warnings whether or not others have clicks', async () => {
  async function answersIn(others) {
    const { leaf, runtime } = await openStore({ others });
    await new FoldRunner(runtime.store).fold();
    for (const day of ['2024-02-29', '2024-03-02'])
      await runtime.store.write((db) => pruneLogDay(db, parseDay(day), Date.now() + DAY));
    const answers = [
      await leaf.get(SUMMARY),
      await leaf.get(`${LOG}&limit=3`),
      await leaf.get(`${LOG}&advertiser=Wheels`),
    ];
    answers.push(await leaf.get(`${LOG}&limit=2&cursor=${answers[1].next}`));
    expect(answers[0]).toMatchObject({ counted: 6, owed: null, incompleteDays: ['2024-03-02'] });
    // Each store has a secret of its own.
    const masks = [];
    return JSON.stringify(answers).replace(/masked-\w+/g, (id) => String(masks.indexOf(id) + 1 || masks.push(id)));
  }
  expect(await answersIn(true)).toBe(await answersIn(false));
});

test('masked pages and a long download give each click once, though many share one time', async () => {
  const { leaf, runtime } = await openStore();
  const whole = (await leaf.get(LOG)).rows;
  for (const limit of [2, 3]) expect(await allPages(leaf, LOG, limit)).toEqual(whole);
  const ids = Array.from({ length: 5010 }, (_, n) => `many${n}`);
  await count(
    runtime,
    ids.map((clickId, n) => click({ time: NOON, ad: 'tea', user: `u-${n}`, clickId })),
  );
  expect((await leaf.get(`${LOG}&format=csv`)).match(/many\d+/g)).toEqual(ids);
});

test('a window or a network that cannot be read is refused', async () => {
  const { admin } = await openDesk();
  const [early, late] = ['2024-03-01T04:00:00Z', '2024-03-01T05:00:00Z'];
  for (const query of [
    `start=${early}`,
    `start=${late}&end=${early}`,
    `start=${early}&end=${late}&range=7d`,
    'network=1.2.3.4',
    'network=300.1.1.*',
    'owed=maybe',
  ])
    for (const path of ['click-log', 'click-log/summary'])
      expect((await admin.send('GET', `/api/v1/${path}?${query}`)).status, query).toBe(400);
});
