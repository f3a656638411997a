import { describe, expect, test } from 'vitest';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/days';
import { attributeAll } from '@/server/conversions/attribution';
import { forgetUser } from '@/server/forget/forget';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { blockUsers } from '@/server/store/blacklist/change-blocks';
import { saveAds } from '@/server/store/catalogue/save-ads';
import { pruneLogDay } from '@/server/store/click-log/prune-rows';
import { raw } from '@/server/store/session';
import { verify } from '@/server/verify/verify';
import { adminOf, newToken } from '@/tests/access/client';
import { backupOf, restored } from '@/tests/backup/support';
import { correct, expectVerified, query } from '@/tests/corrections/support';
import { click, count, ENGINES, openRuntime, openServer, testEnv } from '@/tests/support/runtime';
import { convert, listAll } from './support';

const NOON = Date.parse('2024-03-10T12:00:00+08:00');
const LATER = NOON + HOUR_MS;
const PATH = '/api/v1/conversions';

const send = (runtime, ...clicks) =>
  count(
    runtime,
    clicks.map((one) => click({ time: NOON, ...one })),
  );
const block = ({ store }, userId) => store.change((db) => blockUsers(db, [{ userId, reason: 'manual' }], 'admin'));

function listAds({ store }, advertisers) {
  const ads = Object.entries(advertisers).map(([adId, advertiser]) => ({ adId, name: null, advertiser, adType: null }));
  return store.change((db) => saveAds(db, ads, ['advertiser']));
}

async function outcomes(runtime) {
  await attributeAll(runtime);
  return (await listAll(runtime)).map(({ state, reason, adId }) => adId ?? reason ?? state);
}

describe.each(ENGINES)('on %s', (engine) => {
  test('a server attributes by itself, says why it cannot, and tries again when the click comes', async () => {
    const server = await openServer(testEnv(engine));
    const { runtime } = server;
    const listed = async (filter = '') => (await adminOf(server).get(`${PATH}?${filter}`)).rows.reverse();
    const reasons = async () => (await listed()).map(({ reason, adId }) => adId ?? reason);
    await send(runtime, { clickId: 'c1' }, { clickId: 'c2', user: 'bot' });
    await block(runtime, 'bot');
    await convert(runtime, [
      { orderId: 'edge', clickId: 'c1', time: NOON + 7 * DAY_MS, value: 12_300_000n },
      { orderId: 'old', clickId: 'c1', time: NOON + 7 * DAY_MS + 1 },
      { orderId: 'zone', clickId: 'c1', time: NOON - 8 * HOUR_MS + 3 * MINUTE_MS },
      { orderId: 'early', user: 'u1', time: NOON - 90 * MINUTE_MS },
      { orderId: 'owed', clickId: 'c2', time: LATER },
      { orderId: 'late', clickId: 'c3', user: 'u1', time: LATER },
    ]);
    const before = ['a1', 'outside_window', 'before_click', 'before_click', 'not_billable'];
    await expect.poll(reasons, { timeout: 30_000 }).toEqual([...before, 'no_click']);
    expect(await listed('reason=before_click')).toMatchObject([{ zoneHours: 8 }, { zoneHours: null }]);
    expect(await listed('orderId=edge')).toMatchObject([{ state: 'attributed', value: '12.30', clickId: 'c1' }]);
    await send(runtime, { clickId: 'c3', user: 'u3', ad: 'a2' });
    await expect.poll(reasons, { timeout: 30_000 }).toEqual([...before, 'a2']);
  });

  test('an order is withdrawn only when it is clear whose it is, and then never counts again', async () => {
    const server = await openServer(testEnv(engine));
    const { runtime } = server;
    const admin = adminOf(server);
    const withdraw = async (rest, caller = admin) => (await caller.send('DELETE', `${PATH}/${rest}`)).status;
    await listAds(runtime, { a1: 'North', a2: 'South' });
    await send(runtime, { clickId: 'c1' }, { clickId: 'c2', ad: 'a2' }, { clickId: 'c3' });
    const orders = ['c1', 'c2', 'c3'].map((clickId) => ({ orderId: '单/1', clickId, time: LATER }));
    expect(await convert(runtime, orders)).toEqual({ accepted: 2, duplicates: 1 });
    const id = encodeURIComponent('单/1');
    expect([await withdraw(id), await withdraw('other'), await withdraw(`${id}?advertiser=East`)]).toEqual([
      409, 404, 404,
    ]);
    expect(await withdraw(`${id}?advertiser=North`, await newToken(server, 'viewer'))).toBe(403);
    expect(await outcomes(runtime)).toEqual(['a1', 'a2']);

    expect([await withdraw(`${id}?advertiser=North`), await withdraw(`${id}?advertiser=North`)]).toEqual([204, 204]);
    const again = [...orders, { orderId: '单/1', user: 'u1', advertiser: 'North', time: LATER }];
    expect(await convert(runtime, again)).toEqual({ accepted: 0, duplicates: 4 });
    expect(await outcomes(runtime)).toEqual(['withdrawn', 'a2']);
    expect((await admin.get('/api/v1/audit?action=conversion_withdraw')).rows).toMatchObject([{ subject: '单/1' }]);
    await expectVerified(runtime);
  });

  test('pruning keeps what was attributed, whatever is looked at again, and says what it cannot know', async () => {
    const runtime = await openRuntime(testEnv(engine));
    const { store } = runtime;
    await send(runtime, { clickId: 'c1' }, { clickId: 'c2' }, { user: 'u2', ad: 'a2', time: NOON + DAY_MS });
    const time = NOON + 2 * DAY_MS;
    await convert(runtime, [
      { clickId: 'c1', time },
      { user: 'u1', time },
      { user: 'u2', time },
    ]);
    expect(await outcomes(runtime)).toEqual(['a1', 'a1', 'a2']);
    await new FoldRunner(store).fold();
    await store.write((db) => pruneLogDay(db, store.calendar.dayOf(NOON), Date.now() + 1));
    await block(runtime, 'u1');
    await correct(runtime, 'void', { adId: 'a2', from: '2024-03-11', to: '2024-03-11' });
    await convert(runtime, [{ clickId: 'c2', time }]);
    expect(await outcomes(runtime)).toEqual(['a1', 'a1', 'not_billable', 'no_click']);
    expect((await listAll(runtime)).map(({ logIncomplete }) => logIncomplete)).toEqual([false, false, true, true]);
  });

  test('forget erases the user and the click id, and still no order counts twice, in a restored backup too', async () => {
    const runtime = await openRuntime(testEnv(engine));
    await send(runtime, { user: 'someone', clickId: 'their-click' });
    const orders = [
      { clickId: 'their-click', time: LATER, value: 10n ** 15n },
      { user: 'someone', time: LATER },
      { orderId: 'o1', user: 'their-shop-id', clickId: 'their-click', time: LATER },
    ];
    await convert(runtime, orders);
    expect(await forgetUser(runtime, 'someone', 'admin')).toMatchObject({ conversions: 3 });
    const copy = await restored(await backupOf(runtime), engine === 'sqlite' ? 'mysql' : 'sqlite');
    for (const one of [runtime, copy]) {
      expect(await convert(one, orders)).toEqual({ accepted: 0, duplicates: 3 });
      expect(JSON.stringify(await query(one, 'SELECT * FROM conversions'))).not.toMatch(/someone|their/);
      expect(await outcomes(one)).toEqual(['a1', 'a1', 'a1']);
      await expectVerified(one);
    }
    await correct(copy, 'void', { adId: 'a1' });
    expect(await outcomes(copy)).toEqual(Array(3).fill('not_billable'));
  });

  test('verify names a wrong sum, a wrong click and an order that counts twice', async () => {
    const runtime = await openRuntime(testEnv(engine));
    const run = (text) => runtime.store.write((db) => db.run(raw(text)));
    const found = async () =>
      (await verify(runtime.store)).differences.map(({ table, column }) => `${table}.${column}`);
    await listAds(runtime, { a1: 'North' });
    await send(runtime, { clickId: 'c1' }, { clickId: 'c2', user: 'u2' });
    await convert(
      runtime,
      ['c1', 'c2'].map((clickId) => ({ orderId: 'o1', clickId, time: LATER, value: 5n })),
    );
    await attributeAll(runtime);
    expect(await found()).toEqual([]);
    await run(`UPDATE conversions SET state = 'attributed', city_id = city_id + 1 WHERE state = 'duplicate'`);
    const sums = ['conversion_ad_days.conversions', 'conversion_ad_days.revenue'];
    expect(await found()).toEqual([...sums, 'conversions.city_id', 'conversions.count']);
    // A block that attribution has yet to follow is no fault, and one that it has passed over is.
    await block(runtime, 'u1');
    expect(await found()).not.toContain('conversions.state');
    await run('UPDATE attribution SET last_block = 1000');
    expect(await found()).toContain('conversions.state');
  });
});

test('the order of arrival makes no difference between clicks of the same instant', async () => {
  const clicks = [{ ad: 'a2' }, { ad: 'a1', channel: 'web' }, { ad: 'a1', channel: 'app' }];
  for (const inOrder of [clicks, clicks.toReversed()]) {
    const runtime = await openRuntime();
    await convert(runtime, [{ user: 'u1', time: LATER }]);
    for (const one of inOrder) await send(runtime, one).then(() => attributeAll(runtime));
    expect(await listAll(runtime)).toMatchObject([{ adId: 'a1', channel: 'app' }]);
  }
});

test('a late click is found although its row could have been merged with older ones', async () => {
  const runtime = await openRuntime();
  const folds = new FoldRunner(runtime.store);
  for (let n = 0; n < 8; n++) await send(runtime, { user: `other${n}` });
  await convert(runtime, [{ user: 'u1', time: LATER }]);
  expect(await outcomes(runtime)).toEqual(['no_click']);
  await send(runtime, {});
  await folds.fold();
  await folds.mergeSmallRows();
  expect(await query(runtime, 'SELECT entries FROM click_log ORDER BY id')).toEqual([{ entries: 8 }, { entries: 1 }]);
  expect(await outcomes(runtime)).toEqual(['a1']);
});

test('a click that was made owed before the history of blocks is not billable', async () => {
  const runtime = await openRuntime();
  await send(runtime, { clickId: 'c1' }, { clickId: 'c2' });
  const settle = `INSERT INTO user_settlements (day, user_id, ad_id, owed, spent_before, old_owed)
    SELECT day, user_id, ad_id, 1, 1, 1 FROM user_ad_days`;
  await runtime.store.write((db) => db.run(raw(settle)));
  await convert(
    runtime,
    ['c1', 'c2'].map((clickId) => ({ clickId, time: LATER })),
  );
  expect(await outcomes(runtime)).toEqual(['not_billable', 'a1']);
});

test('a conversion keeps the window that held when it came, and follows a rename of its advertiser', async () => {
  const env = testEnv();
  const server = await openServer(env);
  const { runtime } = server;
  const order = { user: 'u1', advertiser: 'North', time: NOON + 10 * DAY_MS };
  await listAds(runtime, { a1: 'North' });
  await send(runtime, {});
  await convert(await openRuntime({ ...env, ATTRIBUTION_DAYS: '30' }), [{ ...order, orderId: 'o1' }]);
  await convert(runtime, [{ ...order, orderId: 'o2' }]);
  expect(await outcomes(runtime)).toEqual(['a1', 'outside_window']);
  await adminOf(server).ok('PATCH', '/api/v1/advertisers/North', { name: '北方' });
  expect(await convert(runtime, [{ ...order, orderId: 'o1', advertiser: '北方' }])).toMatchObject({ duplicates: 1 });
  expect(await outcomes(runtime)).toEqual(['a1', 'outside_window']);
});

test('a store without conversions starts no job for them', async () => {
  const runtime = await openRuntime();
  await send(runtime, {});
  await block(runtime, 'u1');
  await attributeAll(runtime);
  expect(await query(runtime, 'SELECT id FROM attribution')).toEqual([]);
});
