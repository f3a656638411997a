import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { startMariadb } from '@/scripts/services/mariadb';
import { sql } from '@/server/store/session';
import { click, count, ENGINES, openRuntime, testEnv } from '../support/runtime';

const COLUMNS = { n: 'int', id: 'bytes', note: 'text' };
const number = fc.oneof(
  { weight: 20, arbitrary: fc.oneof(fc.integer({ min: -11, max: 11 }), fc.integer()) },
  {
    weight: 1,
    arbitrary: fc.constantFrom(
      -(2 ** 31),
      2 ** 31,
      1_700_000_000_000,
      Number.MAX_SAFE_INTEGER,
      -Number.MAX_SAFE_INTEGER,
      null,
    ),
  },
);
const id = fc
  .array(fc.constantFrom('0', '7', 'a', ' ', '"', "'", '\\', 'é', '用', '😀'), { minLength: 1, maxLength: 3 })
  .map((pieces) => pieces.join(''));

const rowsWith = (note) => fc.array(fc.tuple(number, id, note));
const anyRows = fc.oneof(rowsWith(id), rowsWith(fc.constant(null)), rowsWith(fc.oneof(id, fc.constantFrom('', null))));

const versionOf = async (db) => (await db.rows(sql`SELECT VERSION() AS version`))[0].version;

test.for(ENGINES)('on %s, rows reach the database as they were given, whichever way they travel', async (engine) => {
  const { store } = await openRuntime(testEnv(engine));
  const ways = new Set();
  await fc.assert(
    fc.asyncProperty(anyRows, (rows) =>
      store.read(async (db) => {
        const values = db.dialect.values(COLUMNS, rows);
        ways.add(/json/i.test(values.sql) ? 'json' : 'packed');
        expect(await db.rows(sql`SELECT n, id, note FROM ${values}`)).toEqual(
          rows.map(([n, id, note]) => ({ n, id, note })),
        );
      }),
    ),
    { seed: 1, numRuns: 300 },
  );
  const jsonOnly = engine === 'mysql' && !(await store.read(versionOf)).includes('MariaDB');
  expect([...ways].sort()).toEqual(jsonOnly ? ['json'] : ['json', 'packed']);
});

test('a MariaDB whose table of numbers is turned off is sent JSON and holds the cap', async () => {
  const database = await startMariadb({ settings: { sequence: 'OFF' } });
  onTestFinished(() => database.stop());
  const runtime = await openRuntime(testEnv('sqlite', { DATABASE_URL: `${database.address}/plain` }));
  const clicks = [click({ user: '用户' }), ...Array.from({ length: 60 }, () => click())];
  expect(await count(runtime, clicks)).toMatchObject({ counted: 61, filtered: 0 });
  expect(await count(runtime, clicks)).toMatchObject({ counted: 41, filtered: 20 });
  await runtime.store.read(async (db) => {
    expect(db.dialect.values(COLUMNS, [[1, 'a', null]]).sql).toContain('JSON_TABLE');
    expect(await db.rows(sql`SELECT user_id, click_count FROM ad_user_click_count ORDER BY 2`)).toEqual([
      { user_id: '用户', click_count: 2 },
      { user_id: 'u1', click_count: 100 },
    ]);
  });
});
