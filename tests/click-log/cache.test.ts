import { existsSync, mkdirSync, readFileSync, rmSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { deleteStaleCacheFiles } from '@/server/click-log/cache/delete-stale';
import { warmCache } from '@/server/click-log/cache/warm';
import { ClickLog } from '@/server/click-log/click-log';
import { packDetails, unpackDetails } from '@/server/store/click-log/entries';
import { pruneFoldedRows } from '@/server/store/click-log/prune-rows';
import { listLogRows, readLogRows, replaceLogRow } from '@/server/store/click-log/rows';
import { lockClickLog } from '@/server/store/fold/position';
import { at, times } from '@/tests/dashboard/dashboard';
import { runCli } from '@/tests/support/process';
import { MAIN_ENGINES, scratchFolder } from '@/tests/support/runtime';
import { NOW, openLog } from './support';

async function renameUser(store, from, to) {
  await store.write(async (db) => {
    await lockClickLog(db);
    const ids = (await listLogRows(db, { from: 0, to: 100_000 })).map(({ id }) => id);
    for (const row of await readLogRows(db, ids)) {
      const details = unpackDetails(row.details, row.entries);
      if (!details.user.includes(from)) continue;
      const user = details.user.map((each) => (each === from ? to : each));
      await replaceLogRow(db, { ...row, details: await packDetails({ ...details, user }) });
    }
  });
}

it('copies today and yesterday before they are asked for, once the cache has been used', async () => {
  const { send, users, cacheFiles, runtime, env } = await openLog();
  const clickLog = new ClickLog(runtime.settings);
  onTestFinished(() => clickLog.close());
  const options = { signal: new AbortController().signal, now: Date.parse(NOW) };
  const warm = (minBytes) => warmCache({ store: runtime.store, clickLog }, env.DATA_DIR, { ...options, minBytes });
  const names = ['oldest', 'older', 'yesterday', 'today'];
  const cached = () => names.filter((name) => cacheFiles().some((file) => readFileSync(file).includes(name)));
  await send(names.map((user, index) => at(`2024-03-${17 + index}T11:00:00+08:00`, { user })));

  await warm(1);
  expect(cached()).toEqual([]);
  await users({ from: '2024-03-17', to: '2024-03-17' });
  await warm(1_000_000);
  expect(cached()).toEqual(['oldest']);
  await warm(1);
  expect(cached()).toEqual(['oldest', 'yesterday', 'today']);
});

it.each(MAIN_ENGINES)('follows rows that are rewritten or pruned on %s', async (engine) => {
  const { send, users, get, foldRunner, cacheFiles, runtime, env } = await openLog(engine);
  const { store } = runtime;
  await send([at('2024-03-19T12:00:00+08:00', { user: 'other' }), at(NOW, { user: 'first' })]);
  await foldRunner.fold();
  expect(await users({ range: '7d' })).toEqual(['other', 'first']);
  await renameUser(store, 'first', 'second');
  expect(await users()).toEqual(['second']);

  expect(await deleteStaleCacheFiles(store, env.DATA_DIR)).toBe(0);
  expect(cacheFiles()).toHaveLength(2);
  await renameUser(store, 'second', 'third');
  await deleteStaleCacheFiles(store, env.DATA_DIR);
  expect(cacheFiles().map((file) => readFileSync(file).includes('other'))).toEqual([true]);

  // The running server's own settings would keep the rows.
  await store.write((db) => db.models.retentionSetting.deleteMany().then(() => pruneFoldedRows(db)));
  expect(await (await get('click-log', { to: '2024-03-19' })).json()).toEqual({
    rows: [],
    next: null,
    incompleteDays: ['2024-03-19'],
  });
});

it('deletes stale files and the folders of killed queries although nobody asks', async () => {
  const { send, users, foldRunner, cache, cacheFiles, workFolders, runtime } = await openLog();
  await send([at(NOW)]);
  await users();
  expect(cacheFiles()).toHaveLength(1);
  mkdirSync(join(cache, 'work-killed'));
  utimesSync(join(cache, 'work-killed'), 0, 0);
  await foldRunner.fold();
  await renameUser(runtime.store, 'u1', 'erased');
  await expect.poll(() => [cacheFiles(), workFolders()]).toEqual([[], []]);
});

it('rebuilds a cache that is missing or damaged', async () => {
  const { send, users, cache, cacheFiles, workFolders } = await openLog();
  await send([at(NOW, { user: 'somebody' })]);
  await users();
  for (const damage of [
    () => rmSync(cache, { recursive: true }),
    (file) => rmSync(file),
    (file) => truncateSync(file, 100),
    // The file is still valid Parquet after this.
    (file) => writeFileSync(file, readFileSync(file, 'latin1').replaceAll('somebody', 'xomebody'), 'latin1'),
    (file) => {
      rmSync(file);
      mkdirSync(file);
    },
  ]) {
    await expect.poll(workFolders).toEqual([]);
    const [file] = cacheFiles();
    damage(file);
    expect(await users()).toEqual(['somebody']);
    expect(existsSync(file)).toBe(true);
  }
});

it('does not answer from the cache of another database', async () => {
  const first = await openLog();
  await first.send([at(NOW, { user: 'first' })]);
  await first.users();
  const second = await openLog('mysql', { DATA_DIR: first.env.DATA_DIR });
  await second.send([at(NOW, { user: 'other' })]);
  expect(await second.users()).toEqual(['other']);
});

it('works in a DATA_DIR whose name DuckDB could take for a pattern', async () => {
  const { send, users } = await openLog('sqlite', { DATA_DIR: join(scratchFolder(), "it's [a] *", 'ad=9') });
  await send([at(NOW)]);
  expect(await users({ adId: 'a1' })).toEqual(['u1']);
});

it('shows whole batches to commands and requests that ask at once, while clicks arrive', async () => {
  const { send, users, foldRunner, env } = await openLog('sqlite', { DAILY_CLICK_CAP: '1000' });
  let batches = 0;
  const sendBatch = () => send(times(5, at(NOW, { user: `batch${batches++}` })));
  async function ask(read) {
    const before = batches - 1;
    const seen = await read();
    expect(seen.length).toBeGreaterThanOrEqual(5 * before);
    expect(seen).toEqual(
      Array.from({ length: Math.ceil(seen.length / 5) }, (_, batch) => times(5, `batch${batch}`)).flat(),
    );
  }
  const command = async () =>
    JSON.parse((await runCli(['report', 'clicks', '--format', 'json'], env)).stdout).rows.map(({ userId }) => userId);

  await sendBatch();
  let isRunning = true;
  const commands = Promise.all([ask(command), ask(command)]).finally(() => (isRunning = false));
  async function countAndFold() {
    await sendBatch();
    await foldRunner.fold();
    await foldRunner.mergeSmallRows();
  }
  async function askWhileCounting() {
    while (isRunning) await Promise.all([...times(3, users).map(ask), countAndFold()]);
  }
  await Promise.all([commands, askWhileCounting()]);
});
