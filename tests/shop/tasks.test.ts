import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { shopParamsSchema } from '@/lib/shop/params';
import { seedShopDemo } from '@/server/demo/shop-task';
import { MAX_OPEN_TASKS } from '@/server/shop/tasks/task-runner';
import { LEASE_MS, takeLease } from '@/server/store/jobs/leases';
import { sql } from '@/server/store/session';
import { finishTask } from '@/server/store/shop/results';
import { addTask } from '@/server/store/shop/tasks';
import { spawnServer } from '../support/process';
import { ENGINES, openServer, testEnv } from '../support/runtime';
import { ADMIN_TOKEN } from '../support/store';
import { computeFrom, toText, visit } from './support';

const LOG = toText([
  visit({ user_id: 'secret', click_category_id: '007', order_category_ids: '007,=1+1' }),
  visit({ user_id: 'secret', click_category_id: '007', page_id: '2' }),
  visit({ action_time: 'secret' }),
]);

async function openShop(env = testEnv(), server?) {
  const { runtime, url, call } = server ?? (await openServer(env));
  const admin = (path, init?) => call(`/api/v1/shop${path}`, init);
  const viewer = (path, init?) => fetch(`${url}/api/v1/shop${path}`, init);
  const read = async (path, as = admin) => (await as(path)).json();
  const onDisk = (...parts) => join(env.DATA_DIR, 'shop', ...parts);
  function upload(files, as = admin) {
    const body = new FormData();
    for (const [field, text, name = 'log.txt'] of files) body.append(field, new Blob([text]), name);
    return as('/datasets', { method: 'POST', body });
  }
  const addDataset = async (log = LOG) => (await (await upload([['actions', log]])).json()).datasetId;
  const start = (datasetId, params = {}, as = admin) =>
    as('/tasks', { method: 'POST', body: JSON.stringify({ datasetId, params }) });
  const reaches = (taskId, state) => expect.poll(async () => (await read(`/tasks/${taskId}`)).state).toBe(state);
  /** A task on it runs until it is stopped: its log is a pipe that nobody writes to. */
  async function endlessDataset() {
    const datasetId = await addDataset();
    rmSync(onDisk('datasets', datasetId, '0'));
    execFileSync('mkfifo', [onDisk('datasets', datasetId, '0')]);
    return datasetId;
  }
  const view = (query) => runtime.store.read((db) => db.rows(query));
  return { runtime, admin, viewer, read, onDisk, upload, addDataset, endlessDataset, start, reaches, view };
}

describe.each(ENGINES)('on %s', (engine) => {
  test('a task stores its results, which outlive the data set and go with the task', async () => {
    const shop = await openShop(testEnv(engine));
    const datasetId = await shop.addDataset();
    await shop.start(datasetId, { flow: [1, 2] }, shop.viewer);
    await shop.reaches(1, 'done');
    expect((await shop.admin(`/datasets/${datasetId}`, { method: 'DELETE' })).status).toBe(204);
    expect(readdirSync(shop.onDisk('datasets'))).toEqual([]);

    expect(await shop.view(sql`SELECT * FROM category_top10 ORDER BY click_count DESC`)).toEqual([
      { taskId: 1, category_id: '007', click_count: 2, order_count: 1, pay_count: 0 },
      { taskId: 1, category_id: '=1+1', click_count: 0, order_count: 1, pay_count: 0 },
    ]);
    expect(await shop.view(sql`SELECT * FROM category_top10_session_count`)).toEqual([
      { taskId: 1, categoryId: '007', sessionId: 's1', clickCount: 2 },
    ]);
    expect((await shop.read('/tasks/1/results/flow')).rows).toEqual([
      { from: '1', to: '2', views: 1, jumps: 1, rate: 1 },
    ]);
    expect((await shop.read('/tasks/1/steps?sessionId=s1')).rows).toHaveLength(2);
    expect(await (await shop.admin('/tasks/1/results/categories?format=csv&lang=zh')).text()).toBe(
      "品类ID,点击,下单,支付\r\n007,2,1,0\r\n'=1+1,0,1,0\r\n",
    );

    expect(await (await shop.admin('/tasks/1/bad-rows')).text()).toContain('secret');
    for (const path of [
      '',
      '/results',
      '/results/sample',
      '/steps?sessionId=s1',
      '/bad-rows',
      '/bad-rows?format=csv',
    ]) {
      const response = await shop.viewer(`/tasks/1${path}`);
      expect([response.status, (await response.text()).includes('secret')], path).toEqual([200, false]);
    }

    await shop.admin('/tasks/1', { method: 'DELETE' });
    expect(await shop.view(sql`SELECT * FROM category_top10`)).toEqual([]);
    expect((await shop.admin('/tasks/1/results')).status).toBe(404);
  });

  test('a task can be cancelled from another instance, and the next one then runs', async () => {
    const env = testEnv(engine);
    const [owner, other] = [await openShop(env), await openShop(env)];
    const endless = await owner.endlessDataset();
    await owner.start(endless);
    await owner.start(await owner.addDataset());
    await other.reaches(1, 'running');
    expect((await other.read('/tasks/2')).state).toBe('queued');
    expect((await other.admin(`/datasets/${endless}`, { method: 'DELETE' })).status).toBe(409);
    expect((await other.viewer('/tasks/1/cancel', { method: 'POST' })).status).toBe(403);

    expect(await (await other.admin('/tasks/1/cancel', { method: 'POST' })).json()).toMatchObject({
      state: 'cancelled',
    });
    await other.reaches(2, 'done');
    expect((await other.admin('/tasks/1/results')).status).toBe(409);
    expect(await other.view(sql`SELECT DISTINCT taskId FROM category_top10`)).toEqual([{ taskId: 2 }]);
    expect(readdirSync(owner.onDisk('work'))).toEqual([]);
  });

  test('a task whose command has died fails, and that command can store nothing afterwards', async () => {
    const { runtime, read, view } = await openShop(testEnv(engine));
    const task = { datasetId: null, source: 'log', params: shopParamsSchema.parse({}), createdBy: null };
    await runtime.store.write(async (db) => {
      await addTask(db, task);
      await addTask(db, task);
      await addTask(db, task);
      await db.run(sql`UPDATE shop_tasks SET created_at = created_at - ${LEASE_MS + 1} WHERE id < 3`);
      await takeLease(db, { kind: 'shop task', id: '2', holder: 'a living command' });
    });
    expect((await read('/tasks')).rows).toMatchObject([
      { state: 'queued' },
      { state: 'queued' },
      { state: 'failed', error: { code: 'interrupted' } },
    ]);
    const outcome = await computeFrom({ actions: LOG });
    expect(await runtime.store.write((db) => finishTask(db, '1', outcome))).toBe(false);
    expect(await view(sql`SELECT * FROM category_top10`)).toEqual([]);
  });
});

test.each([
  ['sqlite', 'SIGTERM'],
  ['sqlite', 'SIGKILL'],
  ['mysql', 'SIGKILL'],
])('on %s, a task that %s interrupted runs again on an instance that has its files', async (engine, signal) => {
  const env = testEnv(engine);
  const first = await spawnServer(env);
  onTestFinished(() => first.stop('SIGKILL'));
  const call = (path, init) =>
    fetch(first.url + path, { ...init, headers: { Authorization: `Bearer ${ADMIN_TOKEN}` } });
  const shop = await openShop(env, { url: first.url, call });
  const datasetId = await shop.endlessDataset();
  await shop.start(datasetId);
  await shop.reaches(1, 'running');
  await first.stop(signal);
  rmSync(shop.onDisk('datasets', datasetId, '0'));
  writeFileSync(shop.onDisk('datasets', datasetId, '0'), LOG);

  const second = await openShop(env);
  // This saves waiting for the lease of the killed server to run out.
  if (signal === 'SIGKILL')
    await second.runtime.store.write((db) => db.run(sql`UPDATE job_leases SET renewed_at = renewed_at - ${LEASE_MS}`));
  await second.reaches(1, 'done');
  expect((await second.read('/tasks/1/results')).categories[0]).toMatchObject({ categoryId: '007', clicks: 2 });
});

test('only admins are told why a task failed, since the message quotes the file', async () => {
  const shop = await openShop();
  await shop.start(await shop.addDataset(toText([visit({ action_time: '01/02/2026 09:00:00' })])));
  await shop.reaches(1, 'failed');
  expect((await shop.read('/tasks/1')).error.message).toContain('01/02/2026');
  expect((await shop.read('/tasks', shop.viewer)).rows[0].error).toEqual({ code: 'ambiguous_date', message: null });
});

test('a task that cannot be run is refused at once', async () => {
  const shop = await openShop();
  const datasetId = await shop.endlessDataset();
  const refusal = async (...args) => (await (await shop.start(...args)).json()).code;
  expect(await refusal('none')).toBe('no_such_dataset');
  expect(await refusal(datasetId, { minAge: 20 })).toBe('needs_users');
  expect(await refusal(datasetId, { flow: [1] })).toBe('bad_request');
  expect(await refusal(datasetId, { age: 20 })).toBe('bad_request');
  for (let open = 0; open < MAX_OPEN_TASKS; open++) await shop.start(datasetId);
  expect(await refusal(datasetId)).toBe('too_many_tasks');
  await shop.admin('/tasks/5/cancel', { method: 'POST' });
  expect((await shop.start(datasetId)).status).toBe(200);
  rmSync(shop.onDisk('datasets', datasetId), { recursive: true });
  expect(await refusal(datasetId)).toBe('dataset_elsewhere');
});

test('an upload is kept whole or not at all, and its file names are only labels', async () => {
  const shop = await openShop(testEnv('sqlite', { SHOP_UPLOAD_MB: '1' }));
  const refusal = async (...args) => (await (await shop.upload(...args)).json()).code;
  expect(await refusal([['actions', LOG]], shop.viewer)).toBe('not_signed_in');
  expect(await refusal([['cities', '1\tWuxi\tEast']])).toBe('no_visit_log');
  expect(
    await refusal([
      ['actions', LOG],
      ['towns', 'x'],
    ]),
  ).toBe('bad_upload');
  expect(
    await refusal([
      ['actions', LOG],
      ['users', '1\tWuxi\tEast'],
    ]),
  ).toBe('not_understood');
  expect(await refusal([['actions', 'x'.repeat(1024 * 1024)]])).toBe('body_too_large');
  const headers = { 'Content-Type': 'multipart/form-data; boundary=b' };
  const body = `--b\r\nContent-Disposition: form-data; name="actions"; filename="a"\r\n\r\n${LOG}`;
  expect((await shop.admin('/datasets', { method: 'POST', headers, body })).status).toBe(400);
  expect((await shop.admin('/datasets', { method: 'POST', body: LOG })).status).toBe(415);
  expect([readdirSync(shop.onDisk('work')), (await shop.read('/datasets')).rows]).toEqual([[], []]);

  const dataset = await (
    await shop.upload([
      ['actions', '', '_SUCCESS'],
      ['actions', LOG, '../../三月.txt'],
    ])
  ).json();
  expect(dataset).toMatchObject({ name: '三月.txt', files: [{ kind: 'actions', bytes: LOG.length }] });
  expect(readdirSync(shop.onDisk('datasets', dataset.datasetId))).toEqual(['0']);
});

test('the demo gets one data set and one finished task', async () => {
  const shop = await openShop();
  await seedShopDemo(shop.runtime);
  await shop.reaches(1, 'done');
  await seedShopDemo(shop.runtime);
  expect((await shop.read('/tasks')).rows).toMatchObject([{ state: 'done' }]);
  const { totals, missing, sample, flow } = await shop.read('/tasks/1/results');
  expect([totals.rowsRead, totals.badRows, missing, sample.length]).toEqual([60_000, 0, [], 100]);
  expect(flow[0].rate).toBeGreaterThan(flow.at(-1).rate);
});
