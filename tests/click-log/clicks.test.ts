import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { at, times } from '@/tests/dashboard/dashboard';
import { connect } from '@/tests/live/watching';
import { runOutside } from '@/tests/store/run-outside';
import { runCli } from '@/tests/support/process';
import { click, count, ENGINES, openServer, testEnv } from '@/tests/support/runtime';
import { NOW, openLog } from './support';

const BOT = `=机器人 "7", 'x'`;
const DETAILS = {
  ip: '2001:db8::1',
  channel: '抖音',
  device: 'phone',
  campaign: '双十一',
  slot: '开屏',
  userAgent: 'Mozilla/5.0 (a, "b")',
  clickId: '007',
};

describe.each(ENGINES)('on %s', (engine) => {
  it('gives single clicks in time order under every filter, from the route and from the command', async () => {
    const { send, list, rows, users, get, env } = await openLog(engine, { DAILY_CLICK_CAP: '2' });
    await send([
      ...times(4, at('2024-03-20T09:00:00.250+08:00', { user: BOT, ...DETAILS })),
      at(NOW, { user: 'late' }),
    ]);
    await send([
      at('2024-03-20T00:00:00+08:00', { user: 'early', ad: 'a2', province: 'Anhui', city: 'Hefei', ip: '203.0.113.7' }),
      at('2024-03-19T23:59:59.999+08:00', { user: 'yesterday' }),
    ]);
    await list('a1', { name: 'Tea', advertiser: 'Leaf' });

    const bot = await rows('click-log', { userId: BOT, lang: 'zh' });
    expect(bot.map(({ verdict }) => verdict)).toEqual(['counted', 'counted', 'daily_cap', 'blacklist']);
    expect(bot[0]).toEqual({
      ...{
        time: '2024-03-20T01:00:00.250Z',
        province: '江苏',
        city: '南京',
        userId: BOT,
        adId: 'a1',
        verdict: 'counted',
      },
      ...{ ...DETAILS, source: 'simulator', adName: 'Tea' },
    });
    for (const [query, wanted] of [
      [{ limit: 1 }, ['early', BOT, BOT, BOT, BOT, 'late']],
      [{ range: '7d', verdict: 'counted' }, ['yesterday', 'early', BOT, BOT, 'late']],
      [{ ip: '2001:DB8:0::1', verdict: 'daily_cap' }, [BOT]],
      [{ ip: '::ffff:203.0.113.7' }, ['early']],
      [{ province: '安徽', city: '合肥', adId: 'a2' }, ['early']],
      [{ advertiser: 'Leaf', to: '2024-03-19' }, ['yesterday']],
      [{ campaign: '双十一', verdict: 'counted' }, [BOT, BOT]],
      [{ adId: 'unknown' }, []],
      [{ to: '2020-01-01' }, []],
    ]) {
      expect(await users(query), JSON.stringify(query)).toEqual(wanted);
    }

    const csv = parse(Buffer.from(await (await get('click-log', { format: 'csv' })).arrayBuffer()), {
      bom: true,
      columns: true,
    });
    expect(csv).toHaveLength(6);
    // The columns of release 1.1.0 keep their places.
    expect(Object.keys(csv[0]).join()).toMatch(
      /^time,province,city,userId,adId,ip,verdict,channel,device,userAgent,clickId,source,adName,campaign/,
    );
    expect(csv[1]).toMatchObject({ userId: `'${BOT}`, userAgent: DETAILS.userAgent });
    const printed = await runCli(['report', 'clicks', '--user', BOT, '--lang', 'zh', '--format', 'json'], env);
    expect([printed.code, printed.stderr, JSON.parse(printed.stdout).rows]).toEqual([0, '', bot]);
  });
});

it('repeats and skips no click of one instant, while clicks arrive and rows are merged', async () => {
  const { send, get, foldRunner, runtime } = await openLog();
  const wanted = Array.from({ length: 30 }, (_, index) => `u${index}`);
  for (const user of wanted) await send([at(NOW, { user })]);
  const seen = [];
  for (let cursor = ''; cursor !== null;) {
    const { rows, next } = await (await get('click-log', { cursor, limit: 7 })).json();
    seen.push(...rows.map(({ userId }) => userId));
    await send([at('2024-03-20T08:00:00+08:00', { user: `before${seen.length}` })]);
    await foldRunner.fold();
    await foldRunner.mergeSmallRows();
    cursor = next;
  }
  expect(seen).toEqual(wanted);
  const [{ left }] = await runtime.store.read((db) => db.models.$queryRaw`SELECT COUNT(*) AS left FROM click_log`);
  expect(Number(left)).toBeLessThan(10);
});

it('refuses a filter that could match nothing by mistake', async () => {
  const { get, env } = await openLog();
  for (const [query, cause] of [
    [{ verdict: 'fraud' }, 'must be one of counted, '],
    [{ ip: '10.0.0.0/8' }, 'must be one IPv4 or IPv6 address'],
    [{ userId: ' ' }, 'must not be blank'],
    [{ cursor: 'made-up' }, 'The cursor'],
  ]) {
    expect(await (await get('click-log', query)).json()).toMatchObject({
      status: 400,
      detail: expect.stringContaining(cause),
    });
  }
  expect((await runCli(['report', 'stats', '--user', 'u1'], env)).stderr).toContain('cannot apply --user');
});

it('names the days from before the log in every answer that needs the log, and in no other', async () => {
  const env = testEnv('sqlite', {
    RETENTION_COUNTER_DAYS: '36500',
    RETENTION_MINUTE_DAYS: '36500',
    ADMIN_PASSWORD: 'a-password-in-a-fixture',
  });
  await runOutside(env, readFileSync('tests/fixtures/stores/1.0.0/sqlite.sql', 'utf8'));
  const { runtime, call, url } = await openServer(env);
  const days = ['2024-03-02', '2024-03-03'];
  await count(
    runtime,
    days.map((day) => click({ time: Date.parse(`${day}T12:00:00+08:00`), user: 'new' })),
  );
  const get = (path) => call(`/api/v1/${path}&from=2024-03-01&to=2024-03-03`);
  const incompleteDays = ['2024-03-01', '2024-03-02'];

  expect(await (await get('click-log?')).json()).toMatchObject({ rows: { length: 2 }, incompleteDays });
  for (const path of ['click-log?userId=nobody', 'trend?city=Nanjing', 'series?city=Nanjing&interval=hour']) {
    expect((await (await get(path)).json()).incompleteDays, path).toEqual(incompleteDays);
    const download = await get(`${path}&format=csv`);
    expect(download.headers.get('Incomplete-Days'), path).toBe('2');
    await download.text();
  }
  for (const path of ['trend?', 'series?interval=hour', 'series?city=Nanjing&interval=day']) {
    expect(Object.keys(await (await get(path)).json()), path).toEqual(['rows', 'next']);
  }
  const { watch } = connect(url);
  const views = days.map((to) => watch('trends', { to, city: 'Nanjing' }));
  await expect.poll(() => views.map(({ data }) => data?.scope.logIncomplete)).toEqual([['2024-03-02'], []]);
  for (const args of [['clicks'], ['trend', '--city', 'Nanjing']]) {
    expect(await runCli(['report', ...args], env)).toMatchObject({
      code: 0,
      stderr: expect.stringContaining(incompleteDays.join(', ')),
    });
  }
});
