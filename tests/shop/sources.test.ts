import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { JobRunner } from '@/server/jobs/runner';
import { nameOfLog } from '@/server/shop/find-files';
import { dailyShopJob } from '@/server/shop/tasks/daily';
import { listTasks } from '@/server/store/shop/tasks';
import { findResults } from '@/server/store/shop/results';
import { runOutside } from '@/tests/store/run-outside';
import { runCli } from '@/tests/support/process';
import { openRuntime, openServer, scratchFolder, testEnv } from '@/tests/support/runtime';
import { newDatabase, serviceAddress } from '@/tests/support/store';
import { resultsOf, toText, visit } from './support';

function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
  return path;
}

test('the three tables are read from MySQL, and only those who may see user ids get the most active users', async () => {
  const shop = newDatabase(serviceAddress('TEST_MYSQL_URL'));
  onTestFinished(shop.remove);
  await runOutside(
    { DATABASE_URL: shop.url },
    `CREATE TABLE visits (user_id BIGINT, session_id TEXT, action_time DATETIME, click_category_id INT, click_product_id INT, city_id INT);
    INSERT INTO visits VALUES (9007199254740993, 's1', '2019-07-17 23:59:59', 5, 1, 3), (9007199254740993, 's2', '2019-07-17 10:00:00', 5, 1, 3),
      (7, 's3', '2019-07-17 10:00:00', 6, 2, 3), (7, 's4', '2019-07-18 00:00:00', NULL, NULL, 3);
    CREATE TABLE city_info (city_id INT, city_name TEXT, area TEXT);
    INSERT INTO city_info VALUES (3, '深圳', '华南');
    CREATE TABLE product_info (product_id INT, product_name TEXT, extend_info JSON);
    INSERT INTO product_info VALUES (1, '绿茶', '{"product_status": 0}'), (2, 'Tea, "black"', '{"product_status": 1}')`,
  );
  const env = testEnv('sqlite', { SHOP_DATABASE_URL: shop.url });
  const run = (log, settings = env) =>
    runCli(
      `shop run --actions ${log} --cities mysql:city_info --products mysql:product_info --to 2019-07-17 --format json`.split(
        ' ',
      ),
      settings,
    );
  const results = JSON.parse((await run('mysql:visits')).stdout);
  expect(results.areas).toMatchObject([
    { area: '华南', productName: '绿茶', clicks: 2, seller: 'own' },
    { productName: 'Tea, "black"', clicks: 1, seller: 'third_party' },
  ]);
  expect(results.users).toEqual([
    { userId: '9007199254740993', steps: 2, sessions: 2 },
    { userId: '7', steps: 1, sessions: 1 },
  ]);
  expect((await run('mysql:visits`;x')).stderr).toMatch(/cannot be read.*doesn't exist/);
  expect((await run('mysql:visits', testEnv())).stderr).toContain('set SHOP_DATABASE_URL');

  const { url, call } = await openServer(env);
  const path = '/api/v1/shop/tasks/1';
  expect((await (await call(path)).json()).source).toBe('visits');
  expect((await (await call(`${path}/results`)).json()).users).toEqual(results.users);
  expect(await (await fetch(`${url}${path}/results`)).text()).not.toContain('9007199254740993');
  expect((await fetch(`${url}${path}/results/users`)).status).toBe(403);
});

test.each([
  ['\t', '{"product_status":0}', 'own'],
  ['_', '{"color":"red","product_status":1}', 'third_party'],
  [',', '"{""product_status"": 1}"', 'third_party'],
  ['\t', '自营', 'own'],
  ['\t', '{"color":"red"}', null],
])('a product with the separator %j and the extend_info %s is %s', async (separator, info, seller) => {
  const actions = toText([visit({ click_category_id: 1, click_product_id: 4, city_id: 3 })]);
  const { areas } = await resultsOf({
    actions,
    cities: '3\tShenzhen\tSouth',
    products: [4, 'tea', info].join(separator),
  });
  expect(areas).toMatchObject([{ productName: 'tea', seller }]);
});

test('--time-format reads times that would otherwise be refused, or be taken for other days', async () => {
  const env = testEnv();
  const run = (time, ...flags) => {
    const file = write(join(scratchFolder(), 'log.txt'), toText([visit({ action_time: time })]));
    return runCli(['shop', 'run', '--actions', file, '--format', 'json', ...flags], env);
  };
  const startOf = async (...given) => JSON.parse((await run(...given)).stdout).sample[0].startedAt;
  expect((await run('17~07~2019~08')).stderr).toContain('--time-format');
  expect(Date.parse(await startOf('17~07~2019~08', '--time-format', '%d~%m~%Y~%H'))).toBe(
    Date.parse('2019-07-17T00:00Z'),
  );
  expect(Date.parse(await startOf('2019-02-07 08:00:00', '--time-format', 'yyyy-dd-MM HH:mm:ss'))).toBe(
    Date.parse('2019-07-02T00:00Z'),
  );
  expect((await run('08:00', '--time-format', 'HH:mm')).stderr).toContain('must be a pattern');
});

test.each([
  [['/w/visits/dt=2024-03-20/000000_0', '/w/visits/dt=2024-03-20/000001_0'], 'visits dt=2024-03-20'],
  [['/w/visits/dt=2024-03-20/part-0.parquet', '/w/visits/dt=2024-03-21/part-0.parquet'], 'visits'],
  [['/w/visits/000000_0'], 'visits'],
  [['/w/march.txt', '/w/april.txt'], 'march.txt +1'],
])('the log %j is called %s', (names, name) => {
  expect(nameOfLog(names.map((each) => ({ name: each, path: each })))).toBe(name);
});

test("two instances run yesterday's partition once, when it is whole and the hour has come", async () => {
  const env = testEnv();
  const runtimes = [await openRuntime(env), await openRuntime(env)];
  const table = join(scratchFolder(), 'visits');
  const runAt = (time) =>
    Promise.all(
      runtimes.map((runtime) =>
        new JobRunner(
          runtime,
          dailyShopJob(runtime, table, () => Date.parse(`${time}+08:00`)),
        ).run(),
      ),
    );
  const tasks = async () => (await runtimes[0].store.read(listTasks)).map(({ source, state }) => `${source} ${state}`);
  write(join(table, 'dt=2024-03-19', '000000_0'), toText([visit()]));
  write(join(table, 'dt=20240320', '000000_0'), toText([visit(), visit()]));
  const unfinished = dirname(write(join(table, 'dt=20240320', '_temporary', 'attempt'), ''));

  for (const time of ['2024-03-20T02:00', '2024-03-21T01:59']) await runAt(time);
  expect(await tasks()).toEqual(['visits 2024-03-19 done']);
  const [first] = runtimes;
  await expect(
    new JobRunner(
      first,
      dailyShopJob(first, table, () => Date.parse('2024-03-21T02:00+08:00')),
    ).run(),
  ).rejects.toThrow('waits for');
  rmSync(unfinished, { recursive: true });
  await runAt('2024-03-21T02:01');
  expect(await tasks()).toEqual(['visits 2024-03-20 done', 'visits 2024-03-19 done']);
  expect((await first.store.read((db) => findResults(db, '2'))).totals.rowsRead).toBe(2);
});
