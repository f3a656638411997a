import fc from 'fast-check';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { DAY_MS, HOUR_MS, TICK_MS } from '@/lib/days';
import { defaultRules } from '@/lib/rules';
import { startRedis } from '@/scripts/services/redis';
import { budgetFeatures } from '@/server/features/budgets';
import { forgetUser } from '@/server/forget/forget';
import { Connection } from '@/server/redis/connection';
import { Lease, LEASE_KEY, LeaseLost } from '@/server/redis/lease';
import { Publisher } from '@/server/redis/publisher';
import { blockUsers, unblockUsers } from '@/server/store/blacklist/change-blocks';
import { saveRules } from '@/server/store/control';
import { raw } from '@/server/store/session';
import { correct } from '@/tests/corrections/support';
import { click, count, ENGINES, openRuntime, openServer, testEnv } from '@/tests/support/runtime';

const COUNTS = 'date:area:city:ads';
const TOP = 'top3_ads_per_day:2018-11-26';
const TREND = 'ads:sumclick:trend';
const OLD = Date.parse('2018-11-26T04:00:00Z');

// A server of its own, since the tests flush it and kill it.
let service;
let redis;
beforeAll(async () => {
  service = await startRedis();
  redis = new Redis(service.address).on('error', () => {});
});
afterAll(async () => {
  redis.disconnect();
  await service.stop();
});
beforeEach(async () => {
  if (!service.pid) await service.start();
  await redis.flushall();
});

const clicks = (size, fields) => Array.from({ length: size }, (_, n) => click({ time: OLD, user: `u${n}`, ...fields }));
const members = async (key = 'blacklist') => (await redis.smembers(key)).sort();
const query = ({ store }, text) => store.read((db) => db.rows(raw(text)));
const block = ({ store }, ...users) =>
  store.change((db) =>
    blockUsers(
      db,
      users.map((userId) => ({ userId, reason: 'manual', note: null })),
      'admin',
    ),
  );

function publisherOf(runtime, url = service.address) {
  const publisher = new Publisher(runtime, url, budgetFeatures(runtime).budgets);
  onTestFinished(() => publisher.close());
  let clock = Date.now();
  // Each turn is ten minutes on, past any rest that the last one earned.
  return { publisher, turn: (later = 0) => publisher.publish((clock += 600_000 + later)) };
}

/** The commands that the publisher runs from here on. */
function watchCommands() {
  const run = vi.spyOn(Lease.prototype, 'run');
  onTestFinished(() => run.mockRestore());
  return (name) => run.mock.calls.flat().filter((command) => command[0] === name);
}

describe.each(ENGINES)('publishing from %s', (engine) => {
  async function opened(settings = {}) {
    const env = testEnv(engine, settings);
    const runtime = await openRuntime(env);
    return { env, runtime, ...publisherOf(runtime) };
  }

  it('writes the counts, the top three in rank order and the blacklist, and then only what changed', async () => {
    const { runtime, turn } = await opened();
    const north = { province: '华北', city: 'Beijing' };
    await count(runtime, [
      ...clicks(3, { ...north, ad: '5' }),
      ...['10', '9', '2'].flatMap((ad) => clicks(1, { ...north, ad })),
    ]);
    await count(runtime, clicks(101, { user: 'bot', ad: '5' }));
    expect(await turn()).toBe(true);
    expect(await redis.hgetall(COUNTS)).toEqual({
      '2018-11-26:华北:Beijing:5': '3',
      '2018-11-26:华北:Beijing:2': '1',
      '2018-11-26:华北:Beijing:9': '1',
      '2018-11-26:华北:Beijing:10': '1',
      '2018-11-26:Jiangsu:Nanjing:5': '100',
    });
    expect(await redis.hgetall(TOP)).toEqual({ 华北: '{"5":3,"2":1,"9":1}', Jiangsu: '{"5":100}' });
    expect(await members()).toEqual(['bot']);

    const ran = watchCommands();
    await count(runtime, clicks(4, { ...north, ad: '10' }));
    await block(runtime, '用户 1');
    await runtime.store.change((db) => unblockUsers(db, ['bot'], 'admin', null));
    await turn();
    await turn();
    expect(['HSET', 'SADD', 'SREM', 'RENAME'].flatMap(ran)).toEqual([
      ['HSET', COUNTS, '2018-11-26:华北:Beijing:10', '5'],
      ['HSET', TOP, '华北', '{"10":5,"5":3,"2":1}'],
      ['SADD', 'blacklist', '用户 1'],
      ['SREM', 'blacklist', 'bot'],
    ]);
    expect(await members()).toEqual(['用户 1']);
  });

  it('agrees with the named tables after every round of random traffic', async () => {
    const { runtime, turn } = await opened({ DAILY_CLICK_CAP: '1' });
    const anyClick = fc.record({
      time: fc.constantFrom(OLD, OLD + DAY_MS, Date.now() + HOUR_MS * 3),
      province: fc.constantFrom('Jiangsu', 'Anhui', '华北'),
      city: fc.constantFrom('Suzhou', 'A', 'B'),
      user: fc.nat(400).map(String),
      ad: fc.oneof(fc.nat(4), fc.nat(3000)).map(String),
    });
    for (const size of [1, 40, 3, 1500, 1, 40]) {
      await count(runtime, fc.sample(anyClick, { seed: size, numRuns: size }).map(click));
      await turn();
      const stats = await query(runtime, 'SELECT date, province, city, ad_id, click_count FROM ad_stat');
      expect(await redis.hgetall(COUNTS)).toEqual(
        Object.fromEntries(
          stats.map((row) => [`${row.date}:${row.province}:${row.city}:${row.ad_id}`, `${row.click_count}`]),
        ),
      );
      for (const row of await query(runtime, 'SELECT * FROM ad_province_top3')) {
        expect(JSON.parse(await redis.hget(`top3_ads_per_day:${row.date}`, row.province))[row.ad_id]).toBe(
          row.click_count,
        );
      }
      expect(await members()).toEqual(
        (await query(runtime, 'SELECT user_id AS id FROM ad_blacklist')).map(({ id }) => id).sort(),
      );
    }
    expect(await redis.scard('blacklist')).toBeGreaterThan(0);
  });

  it("publishes an ad's last minute in six buckets, oldest first, and drops the ad once it is quiet", async () => {
    const { runtime, publisher, turn } = await opened({ TIME_ZONE: 'Asia/Kathmandu' });
    const now = Date.now();
    await count(runtime, [
      ...clicks(2, { time: now }),
      ...clicks(1, { time: now - 3 * TICK_MS }),
      ...clicks(9, { time: now - 6 * TICK_MS }),
    ]);
    await publisher.publish(now);
    const clock = new Intl.DateTimeFormat('en-GB', { timeZone: 'Asia/Kathmandu', timeStyle: 'medium' });
    const label = (index) => clock.format(now - (now % TICK_MS) - (5 - index) * TICK_MS).slice(3);
    expect(JSON.parse(await redis.hget(TREND, 'a1'))).toEqual(
      [0, 0, 1, 0, 0, 2].map((count, index) => ({ [label(index)]: count })),
    );
    await turn();
    expect(await redis.exists(TREND)).toBe(0);
  });

  it('drops a block when it expires, and a day when it has not been written for REDIS_DAYS', async () => {
    const { runtime, turn } = await opened({ REDIS_DAYS: '2' });
    await runtime.store.change((db) => saveRules(db, { ...defaultRules(1), blockSeconds: 3600 }));
    await count(runtime, [...clicks(2, { user: 'brief', time: Date.now() }), ...clicks(1)]);
    await block(runtime, 'lasting');
    await turn();
    expect(await members()).toEqual(['brief', 'lasting']);
    expect(await redis.pttl(TOP)).toBeGreaterThan(DAY_MS);
    const ran = watchCommands();
    await turn(HOUR_MS);
    expect([await members(), ran('RENAME')]).toEqual([['lasting'], []]);

    await runtime.store.write((db) => db.run(raw(`UPDATE days SET written_at = 1 WHERE date = '2018-11-26'`)));
    await turn();
    expect([await redis.hlen(COUNTS), await redis.exists(TOP)]).toEqual([1, 0]);
    await turn(2 * DAY_MS);
    expect((await redis.keys('*')).sort()).toEqual([LEASE_KEY, 'blacklist']);
  });

  it('follows a blacklist of several pages, and a block whose audit entry came in out of order', async () => {
    const { runtime, turn, publisher } = await opened();
    await turn();
    await block(runtime, ...Array.from({ length: 10_001 }, (_, n) => `u${n}`));
    const ran = watchCommands();
    await turn();
    await block(runtime, 'late');
    await runtime.store.write(async (db) => {
      await db.run(raw('DELETE FROM audit_log WHERE id = 5'));
      await db.run(raw(`UPDATE audit_log SET id = 5 WHERE subject = 'late'`));
    });
    await turn();
    expect([await redis.scard('blacklist'), ran('RENAME')]).toEqual([10_002, []]);
    await publisher.close();
    await redis.flushall();
    await publisherOf(runtime).turn();
    expect(await redis.scard('blacklist')).toBe(10_002);
  });
});

describe('a publisher', () => {
  async function published(settings = {}) {
    const runtime = await openRuntime(testEnv('sqlite', settings));
    await count(runtime, clicks(101, { user: 'bot' }));
    const parts = publisherOf(runtime);
    await parts.turn();
    return { runtime, ...parts };
  }
  const state = async () => [await members(), await redis.hvals(COUNTS), await redis.hvals(TOP)];
  const LEVEL = [['bot'], ['100'], ['{"a1":100}']];

  it('names the set and the regions as the settings say, and replaces what another program left', async () => {
    await redis.hset(COUNTS, 'stray', 1);
    await redis.set('fraud', 'not a set');
    await published({ REDIS_BLACKLIST_KEY: 'fraud', REDIS_LANGUAGE: 'zh' });
    expect(await members('fraud')).toEqual(['bot']);
    expect([await redis.hkeys(COUNTS), await redis.hkeys(TOP)]).toEqual([['2018-11-26:江苏:南京:a1'], ['江苏']]);
  });

  it.each([[['flushall']], [['del', 'blacklist']], [['del', COUNTS]], [['del', TOP]], [['sadd', 'blacklist', 'x']]])(
    'mends Redis after %j, with no new click',
    async ([command, ...args]) => {
      const { turn } = await published();
      await redis[command](...args);
      await turn();
      await turn();
      expect(await state()).toEqual(LEVEL);
    },
  );

  it('says that Redis is down, and brings it level when it returns with an older copy', async () => {
    const { runtime, turn } = await published();
    await redis.save();
    await count(runtime, clicks(1));
    await turn();
    await service.kill();
    await expect(turn()).rejects.toThrow('cannot be updated');
    await expect(turn()).rejects.toThrow('ECONNREFUSED');
    await service.start();
    expect(await redis.hvals(COUNTS)).toEqual(['100']);
    await turn();
    expect(await redis.hvals(COUNTS)).toEqual(['101']);
  });

  it('writes nothing to database 0 when the one it was given does not exist', async () => {
    const { turn } = publisherOf(await openRuntime(), `${service.address}/99`);
    for (let tries = 0; tries < 2; tries++) await expect(turn()).rejects.toThrow('out of range');
    expect(await redis.dbsize()).toBe(0);
  });

  it('waits while another holds the lease, and takes over when that one stops', async () => {
    const first = await published();
    const second = publisherOf(first.runtime);
    expect(await second.turn()).toBe(false);
    await first.publisher.close();
    expect(await second.turn()).toBe(true);
    expect(await state()).toEqual(LEVEL);
  });

  it('cannot write what it read before it was paused and replaced', async () => {
    const connection = new Connection(service.address);
    onTestFinished(() => connection.close());
    const [paused, successor] = [new Lease(connection), new Lease(connection)];
    await paused.take();
    await redis.del(LEASE_KEY);
    await successor.take();
    await successor.runInParts('HSET', COUNTS, ['field', 'new']);
    await expect(paused.runInParts('HSET', COUNTS, ['field', 'old'])).rejects.toThrow(LeaseLost);
    expect([await paused.take(), await redis.hget(COUNTS, 'field')]).toEqual([false, 'new']);
  });

  it('runs in a server with REDIS_URL, which counts on while Redis is down', async () => {
    await service.kill();
    const { runtime, call } = await openServer(testEnv('sqlite', { REDIS_URL: service.address }));
    expect(await count(runtime, clicks(101, { user: 'bot' }))).toMatchObject({ counted: 100 });
    expect((await call('/readyz')).status).toBe(200);
    await service.start();
    await expect.poll(state).toEqual(LEVEL);
  });
});

it('follows a correction that lowers a count or takes it away', async () => {
  const runtime = await openRuntime();
  const { turn } = publisherOf(runtime);
  await count(runtime, [...clicks(3), ...clicks(1, { province: 'Hubei', city: 'Wuhan' })]);
  await turn();
  await correct(runtime, 'void', { userIds: ['u0'] });
  await turn();
  expect(await redis.hgetall(COUNTS)).toEqual({ '2018-11-26:Jiangsu:Nanjing:a1': '2' });
  expect(await redis.hgetall(TOP)).toEqual({ Jiangsu: '{"a1":2}' });
});

it.each(ENGINES)('drops the top 3 of a day that was emptied while no server ran, on %s', async (engine) => {
  const runtime = await openRuntime(testEnv(engine));
  const before = publisherOf(runtime);
  await count(runtime, [...clicks(3), ...clicks(1, { time: OLD + DAY_MS })]);
  await before.turn();
  await before.publisher.close();
  expect(await redis.exists(TOP)).toBe(1);
  await correct(runtime, 'void', { to: '2018-11-26' });
  await publisherOf(runtime).turn();
  expect(await redis.keys('top3*')).toEqual(['top3_ads_per_day:2018-11-27']);
});

describe.each(ENGINES)("the hash of users' counts on %s", (engine) => {
  const USERS = 'date:user:advert:clickcount';

  it('is off by default, and follows batches, corrections, an erasure and the end of its days', async () => {
    const env = testEnv(engine, { DAILY_CLICK_CAP: '2' });
    const off = await openRuntime(env);
    await count(off, [...clicks(10_050, { ad: 'a' }), ...clicks(3, { user: '用户', ad: 'b' })]);
    const first = publisherOf(off);
    await first.turn();
    expect(await redis.exists(USERS)).toBe(0);
    await first.publisher.close();

    const runtime = await openRuntime({ ...env, REDIS_USER_COUNTS: 'true' });
    const { turn } = publisherOf(runtime);
    async function expectLevel(fields) {
      await turn();
      const rows = await query(runtime, 'SELECT * FROM ad_user_click_count');
      expect(await redis.hgetall(USERS)).toEqual(
        Object.fromEntries(rows.map((row) => [`${row.date}:${row.user_id}:${row.ad_id}`, `${row.click_count}`])),
      );
      expect(rows).toHaveLength(fields);
    }
    await expectLevel(10_051);
    const rebuild = vi.spyOn(Lease.prototype, 'rebuild');
    onTestFinished(() => rebuild.mockRestore());
    await count(runtime, [...clicks(5, { ad: 'a' }), ...clicks(2, { ad: 'c' }), ...clicks(1, { time: OLD + DAY_MS })]);
    await expectLevel(10_054);
    expect(rebuild.mock.calls.map(([key]) => key)).not.toContain(USERS);
    await correct(runtime, 'void', { adId: 'c' });
    await expectLevel(10_052);
    await forgetUser(runtime, 'u1', 'admin');
    await expectLevel(10_052);
    await turn(8 * DAY_MS);
    expect(await redis.exists(USERS)).toBe(0);
  });
});
