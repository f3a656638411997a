import { describe, expect, test } from 'vitest';
import { defaultRules } from '@/lib/rules';
import { getTotals } from '@/server/store/batch/batch-log';
import { getPositions } from '@/server/store/batch/positions';
import { unblockUsers } from '@/server/store/blacklist/change-blocks';
import { saveRules } from '@/server/store/control';
import { click, count, ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';
import { readTables } from './tables';

const NOON = Date.parse('2024-03-01T12:00:00+08:00');
const clicks = (n, fields = {}) => Array.from({ length: n }, () => click({ time: NOON, ...fields }));
const submit = (runtime, fields) =>
  runtime.pipeline.submit({ source: 'http', clicks: clicks(1), rejections: [], ...fields });
const at = (offset) => ({ offset, proof: '' });

describe.each(ENGINES)('the pipeline on %s', (engine) => {
  test('counts 100 clicks, blocks at the 101st, and gives a fresh allowance at an unblock', async () => {
    const runtime = await openRuntime(testEnv(engine));
    const unblock = () => runtime.store.change((db) => unblockUsers(db, ['u1'], 'admin'));
    expect(await count(runtime, clicks(100))).toMatchObject({ counted: 100, filtered: 0 });
    expect(await unblock()).toBe(0);
    expect(await count(runtime, [...clicks(1), ...clicks(1, { ad: 'other' })])).toMatchObject({
      counted: 0,
      filtered: 2,
    });
    expect(await unblock()).toBe(1);
    expect(await count(runtime, clicks(101))).toMatchObject({ counted: 100, filtered: 1 });
    expect((await readTables(runtime.store)).users).toEqual({ '2024-03-01|u1|a1': 200 });
  });

  test('puts clicks on the days and minutes of the reporting zone', async () => {
    const runtime = await openRuntime(testEnv(engine));
    const times = ['2024-03-01T23:59:59', '2024-03-02T00:00:00', '2024-03-02T07:59:59'];
    await count(
      runtime,
      times.map((time) => click({ time: Date.parse(`${time}+08:00`) })),
    );
    expect((await readTables(runtime.store)).trend).toEqual({
      '2024-03-01|23|59|a1': 1,
      '2024-03-02|00|00|a1': 1,
      '2024-03-02|07|59|a1': 1,
    });
  });

  test('gives one row for the minute that the clock shows twice when summer time ends', async () => {
    const runtime = await openRuntime(testEnv(engine, { TIME_ZONE: 'America/New_York' }));
    await count(
      runtime,
      ['-04:00', '-05:00'].map((offset) => click({ time: Date.parse(`2023-11-05T01:30:00${offset}`) })),
    );
    expect((await readTables(runtime.store)).trend).toEqual({ '2023-11-05|01|30|a1': 2 });
  });

  test('matches a region that is not on the list without regard to case, and keeps its first spelling', async () => {
    const runtime = await openRuntime(testEnv(engine));
    await count(runtime, [
      ...clicks(1, { province: 'Ontario', city: 'Évry' }),
      ...clicks(1, { province: 'ONTARIO', city: 'ÉVRY' }),
    ]);
    await count(runtime, clicks(1, { province: 'ontario', city: 'Evry' }));
    expect((await readTables(runtime.store)).stat).toEqual({
      '2024-03-01|Ontario|Évry|a1': 2,
      '2024-03-01|Ontario|Evry|a1': 1,
    });
  });

  test('keeps ids as they are, whatever they look like', async () => {
    const runtime = await openRuntime(testEnv(engine));
    const ids = [
      '401501121320267725',
      '1e3',
      'null',
      'true',
      '[1]',
      `'); DROP TABLE ads; --`,
      '?',
      '😀'.repeat(64),
      'a\u0000b',
    ];
    await count(
      runtime,
      ids.flatMap((id) => clicks(101, { user: id, ad: id })),
    );
    const { users, blacklist } = await readTables(runtime.store);
    expect(users).toEqual(Object.fromEntries(ids.map((id) => [`2024-03-01|${id}|${id}`, 100])));
    expect(Object.keys(blacklist).sort()).toEqual(ids.toSorted());
  });

  test('keeps a rejection whose text is long or not well-formed', async () => {
    const runtime = await openRuntime(testEnv(engine));
    const rejections = ['\ud83d\u0000', `x${'😀'.repeat(50_000)}`].map((text) => {
      return { source: 'http', position: 'line 1', text, reason: 'bad_line', detail: 'Unreadable.' };
    });
    expect((await submit(runtime, { rejections })).summary).toEqual({
      received: 3,
      counted: 1,
      filtered: 0,
      rejected: 2,
      impressions: 0,
      skipped: 0,
    });
    const stored = await runtime.store.read((db) => db.models.rejection.findMany({ orderBy: { id: 'asc' } }));
    expect(stored.map(({ text }) => text)).toEqual(['\ufffd\u0000', `x${'😀'.repeat(1999)}\ufffd…`]);
  });

  test('finds a user over the cap and a blocked one in a batch of many thousand users', async () => {
    const runtime = await openRuntime(testEnv(engine, { DAILY_CLICK_CAP: '2' }));
    const crowd = Array.from({ length: 25_000 }, (_, user) => click({ time: NOON, user: String(user) }));
    await count(runtime, [...clicks(3, { user: '11' }), ...clicks(2, { user: '9999' })]);
    expect(await count(runtime, crowd)).toMatchObject({ counted: 24_998, filtered: 2 });
    expect((await readTables(runtime.store)).blacklist).toEqual({ 11: 1, 9999: 1 });
  });

  test('stores nothing from a source that has moved on', async () => {
    const runtime = await openRuntime(testEnv(engine));
    const move = (source, from, to) => ({ source, from: from === null ? null : at(from), to: at(to) });
    expect((await submit(runtime, { moves: [move('a', null, 1)] })).status).toBe('committed');
    expect(await submit(runtime, { moves: [move('a', null, 1)] })).toEqual({ status: 'stale', sources: ['a'] });
    expect(await submit(runtime, { moves: [move('a', 1, 2), move('b', 5, 6)] })).toEqual({
      status: 'stale',
      sources: ['b'],
    });
    expect(await runtime.store.read((db) => getPositions(db, ''))).toEqual(new Map([['a', at(1)]]));
    expect((await runtime.store.read(getTotals)).received).toBe(1);
  });

  test('answers each of the requests that share a transaction for itself', async () => {
    const runtime = await openRuntime(testEnv(engine, { DAILY_CLICK_CAP: '5' }));
    const send = (key, n, bodyHash = `${n}`) => submit(runtime, { clicks: clicks(n), receipt: { key, bodyHash } });
    const outcomes = await Promise.all([
      send('a', 1),
      send('b', 2),
      send('a', 1),
      send('b', 2),
      send('b', 3),
      send('c', 4),
    ]);
    expect(outcomes.map(({ status, summary }) => [status, summary?.counted, summary?.filtered])).toEqual([
      ['committed', 1, 0],
      ['committed', 2, 0],
      ['replayed', 1, 0],
      ['replayed', 2, 0],
      ['key_reused', undefined, undefined],
      ['committed', 2, 2],
    ]);
    expect(runtime.pipeline.backlog).toBe(0);
  });

  test('lets only one of several writers take the same input', async () => {
    const env = testEnv(engine);
    const writers = await Promise.all([1, 2, 3].map(() => openRuntime(env)));
    for (const claim of [
      { moves: [{ source: 'a', from: null, to: at(1) }] },
      { receipt: { key: 'a', bodyHash: '' } },
    ]) {
      const outcomes = await Promise.all(writers.map((writer) => submit(writer, claim)));
      expect(outcomes.filter(({ status }) => status === 'committed')).toHaveLength(1);
    }
    expect((await writers[0].store.read(getTotals)).received).toBe(2);
  });

  test.each([
    ['the cap alone', {}],
    ['a rule that reads its state under the lock', { usersPerIp: 1000 }],
  ])('holds the cap exactly when writers share users, with %s', async (_, changes) => {
    const env = testEnv(engine);
    const writers = await Promise.all([1, 2, 3].map(() => openRuntime(env)));
    await writers[0].store.change((db) => saveRules(db, { ...defaultRules(20), ...changes }));
    const users = Array.from({ length: 12 }, (_, index) => index + 1);
    await Promise.all(
      writers.map(async (writer, index) => {
        for (let round = 0; round < 10; round++) {
          const fields = (user) => [{ user: `${user}` }, { user: `${user}`, ad: `own-${index}-${round}` }];
          await count(
            writer,
            users.flatMap((user) => [...clicks(user, fields(user)[0]), ...clicks(1, fields(user)[1])]),
          );
        }
      }),
    );
    const tables = await readTables(writers[0].store);
    const sum = (table) => Object.values(table).reduce((a, b) => a + b);
    for (const user of users) expect(tables.users[`2024-03-01|${user}|a1`]).toBe(20);
    expect(tables.totals.blocked).toBe(12);
    expect(tables.totals.counted + tables.totals.filtered).toBe(30 * (78 + 12));
    // Everybody ended up blocked, so every counted click is owed.
    expect([tables.users, tables.stat, tables.owed].map(sum)).toEqual(Array(3).fill(tables.totals.counted));
  });
});
