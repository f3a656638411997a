import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { raw } from '@/server/store/session';
import { runCli } from '@/tests/support/process';
import { ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';

const visit = (page, second, clicked = '', ordered = '', paid = '') =>
  [
    '2019-07-17',
    1,
    's1',
    page,
    `2019-07-17 00:00:${10 + second}`,
    '',
    clicked,
    clicked,
    ordered,
    ordered,
    paid,
    paid,
    3,
  ].join('\t');
// Eleven categories have two clicks each. The twelfth has none, so it is not among the top ten by clicks.
const VISITS = [
  ...Array.from({ length: 22 }, (_, at) => visit('首页', at, 1 + (at % 11))),
  visit(2, 30, '', '12,3'),
  visit(2, 31, '', '', 12),
];

test.each(ENGINES)('a task ranks categories by its weights, and its reports are views, on %s', async (engine) => {
  const env = testEnv(engine);
  const { store } = await openRuntime(env);
  const file = join(env.DATA_DIR, 'visits.txt');
  writeFileSync(file, VISITS.join('\n'));
  const run = (...flags) => runCli(['shop', 'run', '--actions', file, '--format', 'json', ...flags], env);

  const cities = join(env.DATA_DIR, 'cities.txt');
  writeFileSync(cities, '3\t深圳\t华南');
  const results = JSON.parse(
    (await run('--weights', '0.1,0.1,0.5', '--flow', '首页,2,9,2', '--cities', cities)).stdout,
  );
  const { weighted, categories } = results;
  expect(categories.map(({ categoryId }) => categoryId)).not.toContain('12');
  expect(weighted.slice(0, 3)).toEqual([
    { categoryId: '12', score: 0.6, clicks: 0, orders: 1, pays: 1 },
    { categoryId: '3', score: 0.3, clicks: 2, orders: 1, pays: 0 },
    { categoryId: '1', score: 0.2, clicks: 2, orders: 0, pays: 0 },
  ]);
  const steps = await store.read((db) => db.rows(raw('SELECT * FROM page_conversion ORDER BY step')));
  expect(steps.map(Object.values)).toEqual([
    [1, 1, '首页', '2', 22, 1, expect.closeTo(1 / 22, 12)],
    [1, 2, '2', '9', 2, 0, 0],
    [1, 3, '9', '2', 0, 0, null],
  ]);
  const numbered = (rows) => rows.map((row, at) => ({ place: at + 1, ...row }));
  for (const [view, rows] of Object.entries({
    shop_area_top3_product: results.areas.map(({ cities: _cities, ...row }) => row),
    shop_session_lengths: numbered(results.lengths),
    shop_session_depths: numbered(results.depths),
    shop_session_sample: results.sample,
    shop_category_weighted_top10: numbered(weighted),
  })) {
    const found = await store.read((db) => db.rows(raw(`SELECT * FROM ${view}`)));
    expect(rows).not.toEqual([]);
    expect(found.map(Object.values)).toEqual(rows.map((row) => [1, ...Object.values(row)]));
  }
  for (const weights of ['1,2', '1,x,3', '0,0,0', '1,-2,3'])
    expect((await run('--weights', weights)).stderr).toContain('--weights');
});
