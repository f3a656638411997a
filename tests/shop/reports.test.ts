import fc from 'fast-check';
import { expect, test } from 'vitest';
import { recount } from './recount';
import { computeFrom, resultsOf, toText, visit } from './support';

const CITIES = [
  { id: '1', name: 'C1', area: 'East' },
  { id: '2', name: 'C2', area: 'East' },
  { id: '3', name: 'C3', area: 'North' },
];
const USERS = [
  { id: 'u1', age: 20, sex: 'female' },
  { id: 'u2', age: 35, sex: 'male' },
];
const LOOKUPS = {
  cities: CITIES.map(({ id, name, area }) => `${id}\t${name}\t${area}`).join('\n'),
  users: USERS.map(({ id, age, sex }) => `${id}\tlogin\tName\t${age}\tcook\tWuxi\t${sex}`).join('\n'),
};

const maybe = (values) => fc.option(values, { freq: 2 });
const id = fc.constantFrom(...'1 2 3 7 007 9 10 11 20 a A 类 😀'.split(' '));
const ids = fc.array(id, { minLength: 1, maxLength: 3 }).map(String);
const page = fc.constantFrom('1', '2', '3', '02');
const timeAt = (second) => new Date(Date.UTC(2026, 2, 1, 23, 59, second)).toISOString().slice(0, 19).replace('T', ' ');
const row = fc
  .record({
    session: fc.oneof(fc.nat(2), fc.nat(25)),
    second: fc.oneof(fc.nat(4), fc.nat(70), fc.nat(2000)),
    page_id: fc.option(page),
    search_keyword: maybe(fc.constantFrom('tea', 'tea_pot', '手机')),
    click_category_id: maybe(fc.oneof(id, fc.constant('1'))),
    click_product_id: maybe(id),
    order_category_ids: maybe(ids),
    pay_category_ids: maybe(ids),
    city_id: fc.option(fc.constantFrom('1', '2', '3', '4')),
    padded: fc.boolean(),
  })
  .map(({ session, second, ...fields }) =>
    visit({ ...fields, session_id: `s${session}`, user_id: `u${session % 3}`, action_time: timeAt(second) }),
  );
const filters = fc.record(
  {
    from: fc.constantFrom('2026-03-01', '2026-03-02'),
    to: fc.constant('2026-03-02'),
    minAge: fc.constantFrom(20, 21),
    maxAge: fc.constant(35),
    sexes: fc.constantFrom(['male'], ['male', 'female']),
    keywords: fc.constantFrom(['tea'], ['tea_pot', '手机']),
    categories: fc.constantFrom(['1'], ['7', 'a']),
  },
  { requiredKeys: [] },
);

test('every report agrees with a plain recount, whichever rows DuckDB reads by itself', async () => {
  const cases = fc.record({
    rows: fc.array(row, { minLength: 1, maxLength: 150, size: 'max' }),
    flow: fc.array(page, { minLength: 2, maxLength: 5 }),
    filter: fc.oneof(fc.constant({}), filters),
    separator: fc.constantFrom('\t', '\x01', '_'),
    none: fc.constantFrom('', 'null', '\\N', '-1'),
    cut: fc.nat(150),
  });
  const agrees = fc.asyncProperty(cases, async ({ rows, flow, filter, separator, none, cut }) => {
    // Padding sends a row to the table reader's rules.
    const lines = rows.map((it) => toText([it], { separator, none, cell: (text) => (it.padded ? `${text} ` : text) }));
    const actions = [lines.slice(0, cut).join(''), lines.slice(cut).join('')];
    const params = { ...filter, flow };
    expect(await resultsOf({ actions, ...LOOKUPS }, params)).toMatchObject(
      recount(rows, { cities: CITIES, users: USERS }, params),
    );
  });
  await fc.assert(agrees, { seed: 5, numRuns: 25, endOnFailure: true });
});

test('the sample is shared out among starting hours by largest remainder, and follows the seed alone', async () => {
  const rows = [155, 96, 49].flatMap((sessions, hour) =>
    Array.from({ length: sessions }, (_, n) =>
      visit({ session_id: `${hour}/${n}`, action_time: `2026-03-01 ${hour}:${n % 60}:00` }),
    ),
  );
  const sampleOf = async (log, seed) =>
    (await resultsOf({ actions: toText(log) }, { seed }, 'Asia/Kolkata')).sample.map(({ sessionId }) => sessionId);
  const sample = await sampleOf(rows, 1);
  expect(['0', '1', '2'].map((hour) => sample.filter((it) => it[0] === hour).length)).toEqual([52, 32, 16]);
  expect(await sampleOf(rows.toReversed(), 1)).toEqual(sample);
  expect(await sampleOf(rows, 2)).not.toEqual(sample);
});

test('dashes split a list, unless the log clicks a category of that name', async () => {
  const rows = [visit({ click_category_id: '10-20', order_category_ids: '1-2', pay_category_ids: '10-20,home-7,-1' })];
  const { categories } = await resultsOf({ actions: toText(rows) });
  expect(categories.map(Object.values)).toEqual([
    ['10-20', 1, 0, 1],
    ['1', 0, 1, 0],
    ['2', 0, 1, 0],
    ['home-7', 0, 0, 1],
  ]);
});

test('filters by user ignore case and know the sexes in Chinese', async () => {
  const actions = toText(['1', '2', '3'].map((n) => visit({ user_id: n, session_id: `s${n}` })));
  const users = '用户ID,性别,职业,城市\n1,女,Cook,Wuxi\n2,F,cook,Xian\n3,男,cook,Wuxi';
  const { sample } = await resultsOf(
    { actions, users },
    { sexes: ['Female'], professions: ['COOK'], userCities: ['wuxi'] },
  );
  expect(sample.map(({ sessionId }) => sessionId)).toEqual(['s1']);
  await expect(resultsOf({ actions, users }, { minAge: 0 })).rejects.toThrow('users.txt has no age column');
});

test('a report names the file or column that it lacks, and the others still run', async () => {
  const results = await resultsOf({ actions: 'session_id,action_time,click_category_id\ns1,2026-03-01 9:00:00,4' });
  expect(results.categories).toEqual([{ categoryId: '4', clicks: 1, orders: 0, pays: 0 }]);
  expect(results.missing.map(({ file, column }) => column ?? file)).toEqual([
    'cities',
    'products',
    'order_category_ids',
    'pay_category_ids',
  ]);
});

test("a long session's steps are cut at 500, in order and without the user", async () => {
  const rows = Array.from({ length: 510 }, (_, n) => visit({ page_id: `${n}`, user_id: 'secret' }));
  const outcome = await computeFrom({ actions: toText(rows) });
  expect(outcome.steps[0].total).toBe(510);
  expect(outcome.steps[0].rows.map(({ pageId }) => pageId)).toEqual(rows.slice(0, 500).map((it) => it.page_id));
  expect(JSON.stringify(outcome.steps)).not.toContain('secret');
});

test('a session that spans a change of the clocks has its true length', async () => {
  const times = ['2026-03-29 01:59:00', '2026-03-29 03:01:00', '2026-01-10 12:00:00', '2026-07-10 12:00:00'];
  const rows = times.map((action_time, n) => visit({ action_time, session_id: `s${Math.max(n, 1)}` }));
  const { sample } = await resultsOf({ actions: toText(rows) }, {}, 'Europe/Berlin');
  expect(sample.map(({ startedAt, seconds }) => [startedAt, seconds])).toEqual([
    ['2026-01-10T11:00:00.000Z', 0],
    ['2026-03-29T00:59:00.000Z', 120],
    ['2026-07-10T10:00:00.000Z', 0],
  ]);
});
