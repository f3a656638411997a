import { parse } from 'csv-parse/sync';
import { describe, expect, it, vi } from 'vitest';
import { StoreUnavailable } from '@/server/errors';
import { runCli } from '@/tests/support/process';
import { ENGINES, testEnv } from '@/tests/support/runtime';
import { at, openDashboard, times } from './dashboard';

const NOW = '2024-03-20T00:30:00+08:00';
const csvOf = async (response) => parse(Buffer.from(await response.arrayBuffer()), { bom: true });

async function openWithClicks() {
  const dashboard = await openDashboard(NOW, 'sqlite', { DAILY_CLICK_CAP: '3' });
  await dashboard.send([
    at('2024-03-19T07:59:59+08:00', { ad: '7' }),
    at('2024-03-19T23:59:59+08:00', { ad: '7' }),
    ...times(4, at('2024-03-20T00:00:00+08:00', { ad: '007' })),
  ]);
  await dashboard.list('007', { name: '=1+1' });
  return dashboard;
}

describe('the read routes', () => {
  it('answer for today, and the trend for the last hour', async () => {
    const { get, rows } = await openWithClicks();
    const ad = { adId: '007', adName: '=1+1', clicks: 3 };
    expect(await (await get('stats', { lang: 'zh' })).json()).toEqual({
      rows: [{ date: '2024-03-20', province: '江苏', city: '南京', ...ad, filtered: 1 }],
      next: null,
    });
    expect(await rows('top')).toEqual([{ date: '2024-03-20', province: 'Jiangsu', rank: 1, ...ad }]);
    const minutes = async (query) => (await rows('trend', query)).map(({ minute }) => minute.slice(8, 16));
    expect(await minutes({})).toEqual(['19T15:59', '19T16:00']);
    expect(await minutes({ minutes: 31 })).toEqual(['19T16:00']);
    expect(await minutes({ to: '2024-03-19' })).toEqual(['18T23:59', '19T15:59']);
    expect(await minutes({ to: '2024-03-19', minutes: 5 })).toEqual(['19T15:59']);
  });

  it('refuse what they cannot apply, with the cause', async () => {
    const { get } = await openDashboard(NOW);
    for (const [route, query, cause] of [
      ['series', { interval: 'year' }, 'must be one of minute, hour, day'],
      ['stats', { n: 3 }, 'cannot apply "n"'],
      ['stats', { from: '2024-02-30' }, 'from: must be a day'],
      ['stats', { from: '2024-03-02', to: '2024-03-01' }, 'swap them'],
      ['stats', { range: '7d', to: '2024-03-01' }, 'Give either'],
      ['stats', { cursor: 'made-up', format: 'xlsx' }, 'The cursor'],
      ['top', { n: 0 }, 'n: must be a whole number'],
      ['breakdown', { limit: 10_001 }, 'limit: must be a whole number'],
    ]) {
      const response = await get(route, query);
      expect(await response.json()).toMatchObject({ status: 400, detail: expect.stringContaining(cause) });
    }
  });

  it('take the widest range of days', async () => {
    const { rows, load } = await openWithClicks();
    const always = { from: '0000-01-01', to: '9999-12-31' };
    for (const route of ['stats', 'top', 'leaders']) expect(await rows(route, always)).toHaveLength(2);
    expect(await rows('trend', always)).toHaveLength(3);
    expect((await load('overview', always)).chart.points.map(({ counted }) => counted)).toEqual([2, 3]);
    expect((await load('comparison', always)).earlier.totals).toEqual({ counted: 0, filtered: 0 });
  });

  it("export each page's table, in the language asked for", async () => {
    const { get } = await openWithClicks();
    const csv = async (route, query) => csvOf(await get(route, { format: 'csv', ...query }));
    expect(await csv('stats')).toEqual([
      ['date', 'province', 'city', 'adId', 'clicks', 'filtered', 'adName'],
      ['2024-03-20', 'Jiangsu', 'Nanjing', '007', '3', '1', "'=1+1"],
    ]);
    expect(await csv('breakdown', { by: 'city', lang: 'zh' })).toEqual([
      ['省份', '城市', '有效点击', '已过滤', '无效率', '占比', '曝光', '点击率', '可计费点击', '消耗', '平均点击单价'],
      ['江苏', '南京', '3', '1', '0.25', '1', '0', '', '0', '', ''],
    ]);
    expect((await csv('leaders', { range: '7d' })).slice(1).map(String)).toEqual([
      "Jiangsu,1,007,'=1+1,,,3,false,",
      'Jiangsu,2,7,,,,2,false,1',
    ]);
    const series = await csv('series', { compare: '["7"]' });
    expect([series.length, String(series[29])]).toEqual([61, '2024-03-19 23:59,2024-03-19T15:59:00.000Z,7,,,,1,0']);
  });
});

it('cuts the connection when the database fails in the middle of a download', async () => {
  const { get, send, runtime } = await openDashboard(NOW);
  await send(Array.from({ length: 5001 }, (_, ad) => at(NOW, { ad: `${ad}` })));
  const read = runtime.store.read.bind(runtime.store);
  vi.spyOn(runtime.store, 'read').mockImplementation(async (work) => {
    const result = await read(work);
    if (result?.length === 1 && result[0].sortKey) throw new StoreUnavailable('The second page cannot be read.');
    return result;
  });
  await expect(get('stats', { format: 'csv' }).then(csvOf)).rejects.toThrow(/terminated|fetch failed/);
});

describe.each(ENGINES)('paging on %s', (engine) => {
  it('gives each row once and in order, while clicks arrive', async () => {
    const { get, send } = await openDashboard(NOW, engine);
    const cities = ['Wuxi', 'Nanjing', 'Suzhou'];
    await send(
      cities.flatMap((city) => Array.from({ length: 2100 }, (_, ad) => at(NOW, { city, ad: `${2100 - ad}` }))),
    );
    const wanted = cities.sort().flatMap((city) => Array.from({ length: 2100 }, (_, ad) => `${city} ${ad + 1}`));
    expect((await csvOf(await get('stats', { format: 'csv' }))).slice(1).map((row) => `${row[2]} ${row[3]}`)).toEqual(
      wanted,
    );

    const seen = [];
    for (let cursor = ''; cursor !== null;) {
      const { rows, next } = await (await get('stats', { cursor, limit: 2100 })).json();
      seen.push(...rows.map(({ city, adId }) => `${city} ${adId}`));
      await send([at(NOW, { province: 'Anhui', ad: `${seen.length}` })]);
      cursor = next;
    }
    expect(seen).toEqual(wanted);
  });
});

describe('adpulse report', () => {
  it('prints no rows for a new store', async () => {
    const { code, stdout } = await runCli(['report', 'stats', '--format', 'json'], testEnv());
    expect([code, JSON.parse(stdout)]).toEqual([0, { rows: [] }]);
  });

  it("prints the API's rows for all days, or for those asked for", async () => {
    const { env, rows } = await openWithClicks();
    const report = async (...args) => (await runCli(['report', ...args], env)).stdout;
    const [trend, blacklist, csv, table] = await Promise.all([
      report('trend', '--format', 'json'),
      report('blacklist', '--format', 'json'),
      report('top', '--format', 'csv', '--to', '2024-03-19', '-n', '1'),
      report('stats', '--lang', 'zh', '--ad-id', '007'),
    ]);
    expect(JSON.parse(trend).rows).toEqual(await rows('trend', { range: '7d' }));
    expect(JSON.parse(blacklist).rows).toMatchObject([{ userId: 'u1', reason: 'daily_cap', adId: '007' }]);
    expect(parse(csv, { bom: true, from: 2 })).toEqual([['2024-03-19', 'Jiangsu', '1', '7', '2', '']]);
    expect(table.split('\n')).toEqual([
      'date        province  city  adId  clicks  filtered  adName',
      '2024-03-20  江苏      南京  007        3         1  =1+1',
      '',
    ]);
  });

  it.each([
    [['blacklist', '--city', 'Nanjing'], 'The blacklist report cannot apply --city'],
    [['stats', '--from', 'monday'], '--from must be a day'],
  ])('refuses %j in one sentence', async (args, cause) => {
    const result = await runCli(['report', ...args], testEnv());
    expect(result).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining(cause) });
  });
});
