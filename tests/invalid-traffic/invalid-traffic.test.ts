import { describe, expect, test } from 'vitest';
import { DAY_MS } from '@/lib/days';
import { TRAFFIC_GROUPS, TRAFFIC_SORTS } from '@/lib/invalid-traffic';
import { allPages, client, subscribe } from '@/tests/access/client';
import { ENGINES } from '@/tests/support/runtime';
import { BLACKLIST, NOON, openDesk } from '@/tests/support/desk';

const DAYS = { from: '2024-02-29', to: '2024-03-01' };
const REPORT = `/api/v1/invalid-traffic?${new URLSearchParams(DAYS)}`;
const NONE = {
  blacklist: 0,
  refused_ip: 0,
  crowded_ip: 0,
  daily_cap: 0,
  repeat: 0,
  robot: 0,
  duplicate_click: 0,
  hourly_cap: 0,
  voided: 0,
};

/** Two days on the ads 9 and 10, which have one advertiser, and x, which has none. Every rule filters something. */
async function openReport(engine) {
  const desk = await openDesk(engine);
  const { admin, send } = desk;
  for (const ad of ['9', '10'])
    await admin.ok('PUT', `/api/v1/ads/${ad}`, { advertiser: '茶商', adType: `type ${ad}` });
  await send(2, { user: 'bot', ad: '10', time: NOON - DAY_MS });
  await send(8, { user: 'bot', ad: '9' });
  await send(3, { user: 'caught later', ad: 'x' });
  await admin.ok('PATCH', BLACKLIST, { block: ['caught later'] });
  await admin.ok('PATCH', '/api/v1/rules', { repeatSeconds: 5, usersPerIp: 1, refusedIps: ['192.0.2.1'] });
  await send(4, { user: 'u1', ad: '10', ip: '192.0.2.1' });
  await send(2, { user: 'u2', ad: '10', ip: '192.0.2.2' });
  await send(6, { user: 'u3', ad: '10', ip: '192.0.2.2' });
  return { ...desk, viewer: client(desk.url) };
}

describe.each(ENGINES)('on %s', (engine) => {
  test('each grouping adds up, by rule and with what may be owed', async () => {
    const { viewer, prune } = await openReport(engine);
    const read = async (query, ...labels) =>
      (await allPages(viewer, `${REPORT}&${query}`, 1)).map((row) => [
        ...labels.map((label) => row[label]),
        ...[row.gross, row.filtered, row.counted, row.owed],
      ]);
    expect(await read('', 'date', 'adId')).toEqual([
      ['2024-02-29', '10', 2, 0, 2, 2],
      ['2024-03-01', '9', 8, 3, 5, 5],
      ['2024-03-01', 'x', 3, 0, 3, 3],
      ['2024-03-01', '10', 12, 11, 1, 0],
    ]);
    expect(await read('by=advertiser', 'advertiser')).toEqual([
      [null, 3, 0, 3, 3],
      ['茶商', 22, 14, 8, 7],
    ]);
    expect(await read('by=day&adType=type+10', 'date')).toEqual([
      ['2024-02-29', 2, 0, 2, 2],
      ['2024-03-01', 12, 11, 1, 0],
    ]);
    expect((await allPages(viewer, `${REPORT}&by=ad`, 2)).map((row) => row.byRule)).toEqual([
      { ...NONE, daily_cap: 1, blacklist: 2 },
      NONE,
      { ...NONE, refused_ip: 4, repeat: 1, crowded_ip: 6 },
    ]);

    expect(await read('by=adType&province=Jiangsu', 'adType')).toMatchObject([
      [null, 3, 0, 3, 3],
      ['type 10', 14, 11, 3, 2],
      ['type 9', 8, 3, 5, 5],
    ]);

    await prune();
    expect((await viewer.get(`${REPORT}&by=ad&adId=9&format=csv`)).trim().split('\r\n')).toEqual([
      'adId,name,advertiser,gross,filtered,blacklist,refused_ip,crowded_ip,daily_cap,repeat,counted,owed,incomplete,robot,duplicate_click,hourly_cap,voided,billable',
      '9,,茶商,8,3,2,0,0,1,0,5,5,true,0,0,0,0,0',
    ]);
  });

  test('the live report sorts any grouping, and its totals are those of the store', async () => {
    const { viewer } = await openReport(engine);
    const { counted, filtered } = await viewer.get('/api/v1/status');
    const socket = viewer.connect();
    let id = 0;
    const watch = async (params) => (await subscribe(socket, ++id, 'invalidTraffic', { ...DAYS, ...params })).data;
    for (const by of TRAFFIC_GROUPS) {
      const { total, rows, rowCount } = await watch({ by, page: 9 });
      expect(total).toMatchObject({ counted, filtered, owed: 10, incomplete: false });
      expect(rowCount).toBe(rows.length);
    }
    const orders = {};
    for (const sort of TRAFFIC_SORTS)
      orders[sort] = (await watch({ by: 'ad', sort })).rows.map((row) => row.adId).join();
    expect(orders).toEqual({
      name: '10,x,9',
      gross: '10,9,x',
      filtered: '10,9,x',
      rate: '10,9,x',
      counted: '9,x,10',
      owed: '9,x,10',
      billable: '10,9,x',
    });
    expect(await watch({ adId: 'unknown' })).toMatchObject({ rows: [], total: { gross: 0, byRule: NONE } });
  });
});
