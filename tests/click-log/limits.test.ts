import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { ClickLog } from '@/server/click-log/click-log';
import { currentClient, MAX_WAITING, MAX_WAITING_PER_CLIENT, Turns } from '@/server/click-log/turns';
import { at } from '@/tests/dashboard/dashboard';
import { connect } from '@/tests/live/watching';
import { spawnServer } from '@/tests/support/process';
import { testEnv } from '@/tests/support/runtime';
import { ADMIN_TOKEN } from '@/tests/support/store';
import { NOW, openLog } from './support';

const ENDLESS = 'SELECT sum(hash(range)) FROM range(1000000000000000)';

function snapshotsOf(settings) {
  const clickLog = new ClickLog(settings);
  onTestFinished(() => clickLog.close());
  return (signal = new AbortController().signal) => clickLog.snapshot({ days: { from: 0, to: 100_000 } }, { signal });
}

it('stops a query at its time limit and at its memory limit, and names the setting', async () => {
  const { runtime, workFolders } = await openLog();
  const brief = snapshotsOf({ ...runtime.settings, CLICK_LOG_TIMEOUT_SECONDS: 3 });
  await expect(brief().then((log) => log.rows(ENDLESS))).rejects.toMatchObject({
    code: 'click_log_timeout',
    message: expect.stringContaining('CLICK_LOG_TIMEOUT_SECONDS'),
  });
  await expect.poll(workFolders).toEqual([]);

  const small = await snapshotsOf({ ...runtime.settings, CLICK_LOG_MEMORY_MB: 128 })();
  await expect(small.rows('SELECT len(list(range)) FROM range(100000000)')).rejects.toMatchObject({
    code: 'click_log_memory',
    message: expect.stringContaining('CLICK_LOG_MEMORY_MB'),
  });
});

it('runs two queries at a time beside counting, and gives the turn of one that is cancelled to the next', async () => {
  const { runtime, send, rows } = await openLog();
  const open = snapshotsOf(runtime.settings);
  const [leaving, impatient] = [new AbortController(), new AbortController()];
  const [first] = await Promise.all([open(leaving.signal), open()]);
  const running = first.rows(ENDLESS);
  const [neverStarted, third] = [open(impatient.signal), open()];
  await send([at(NOW)]);
  expect(await rows('stats')).toMatchObject([{ clicks: 1 }]);

  impatient.abort();
  await expect(neverStarted).rejects.toMatchObject({ code: 'cancelled' });
  leaving.abort();
  await expect(running).rejects.toMatchObject({ code: 'cancelled' });
  // It sees the click, so it was opened only after its wait.
  expect(await (await third).rows('SELECT userId FROM clicks')).toEqual([{ userId: 'u1' }]);
});

/** Each query of `ask` keeps its turn until `endOldest` is called. */
function watchTurns() {
  const [turns, started, ends] = [new Turns(), [], []];
  const settle = () => new Promise((resolve) => setImmediate(resolve));
  const work = (name) => () => new Promise((resolve) => started.push(name) && ends.push(resolve));
  return {
    started,
    settle,
    ask: (client, { isDownload = false, signal = new AbortController().signal } = {}) =>
      currentClient.run(client, () => turns.take(isDownload, signal, work(client))),
    endOldest: () =>
      settle()
        .then(() => ends.shift()())
        .then(settle),
  };
}

it('gives clients their turns in rotation, however many queries each has sent', async () => {
  const { ask, started, settle, endOldest } = watchTurns();
  for (const client of 'aaaa') ask(client);
  await settle();
  expect(started).toEqual(['a']);
  for (const client of 'bbbc') ask(client);
  for (let query = 0; query < 6; query++) await endOldest();
  expect(started.join('')).toBe('abcababa');
});

it('gives downloads one turn at most, in rotation too', async () => {
  const { ask, started, endOldest } = watchTurns();
  for (const client of 'aaab') ask(client, { isDownload: true });
  await endOldest();
  expect(started.join('')).toBe('ab');
});

it('refuses a query when too many wait in all, until one of them leaves', async () => {
  const { ask, settle } = watchTurns();
  for (let client = 0; client < 2 + MAX_WAITING - 1; client++) ask(`client ${client}`);
  const leaving = new AbortController();
  const left = ask('leaving', { signal: leaving.signal });
  await expect(ask('late')).rejects.toMatchObject({ code: 'click_log_busy', status: 503 });
  leaving.abort(new Error('It left.'));
  await expect(left).rejects.toThrow('It left.');
  expect(await Promise.race([ask('late'), settle().then(() => 'waiting')])).toBe('waiting');
});

it("refuses a client's surplus of queries and views with a 503, and answers another client meanwhile", async () => {
  const { send, url, call } = await openLog();
  await send([at(NOW)]);
  // The first query keeps its turn, as a heavy one would.
  const [{ take }, leaving] = [Turns.prototype, new AbortController()];
  const taken = vi.spyOn(Turns.prototype, 'take').mockImplementationOnce(function (isDownload, signal) {
    return take.call(this, isDownload, signal, () => once(signal, 'abort').then(() => Promise.reject(signal.reason)));
  });
  onTestFinished(() => (leaving.abort(), taken.mockRestore()));
  const ask = () => fetch(`${url}/api/v1/trend?city=Nanjing`, { signal: leaving.signal });
  for (let query = 0; query <= MAX_WAITING_PER_CLIENT; query++) ask().catch(() => {});
  await expect.poll(() => taken.mock.calls.length).toBe(MAX_WAITING_PER_CLIENT + 1);

  const refused = await ask();
  expect([refused.status, refused.headers.get('Retry-After'), (await refused.json()).code]).toEqual([
    503,
    '2',
    'click_log_busy',
  ]);
  const view = connect(url).watch('trends', { city: 'Nanjing' });
  await expect.poll(() => view.problem?.code).toBe('click_log_busy');
  expect((await (await call('/api/v1/click-log')).json()).rows).toMatchObject([{ userId: 'u1' }]);
  leaving.abort();
  await expect.poll(() => view.data?.total.counted).toBe(1);
});

it('keeps a download at one moment, and ends it when its client leaves', async () => {
  const { send, call, users, cacheFiles, workFolders } = await openLog();
  // Far more than the sockets can buffer, so that a download that is not read stands still.
  const userAgent = 'x'.repeat(500);
  await send(Array.from({ length: 70_000 }, (_, index) => at(NOW, { user: `u${index}`, userAgent })));
  const download = await call('/api/v1/click-log?format=csv');
  await send([at(NOW, { user: 'later' })]);
  for (const file of cacheFiles()) rmSync(file);
  expect(await users({ userId: 'later' })).toEqual(['later']);
  const lines = (await download.text()).trimEnd().split('\r\n');
  expect([lines.length, lines.at(-1).split(',')[3]]).toEqual([70_001, 'u69999']);

  await expect.poll(workFolders).toEqual([]);
  const leaving = new AbortController();
  await call('/api/v1/click-log?format=csv', { signal: leaving.signal });
  expect(workFolders()).toHaveLength(1);
  leaving.abort();
  await expect.poll(workFolders).toEqual([]);
});

it('never loads DuckDB into the server', async () => {
  const { url, child, stop } = await spawnServer(testEnv());
  onTestFinished(() => stop());
  const headers = { Authorization: `Bearer ${ADMIN_TOKEN}` };
  expect((await fetch(`${url}/api/v1/click-log`, { headers })).status).toBe(200);
  const hasDuckDb = (pid) => readFileSync(`/proc/${pid}/maps`, 'utf8').includes('libduckdb');
  const worker = Number(readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, 'utf8'));
  expect([hasDuckDb(child.pid), hasDuckDb(worker)]).toEqual([false, true]);
});

it('keeps a live view current without asking at every batch, and cancels it when its viewer leaves', async () => {
  const { send, url } = await openLog();
  const asked = vi.spyOn(ClickLog.prototype, 'snapshot');
  onTestFinished(() => asked.mockRestore());
  const { watch } = connect(url);
  const [stored, logged] = [watch('trends'), watch('trends', { city: 'Nanjing' })];
  await expect.poll(() => logged.data?.total.counted).toBe(0);
  const startedAt = performance.now();
  for (let batch = 1; batch <= 6; batch++) {
    await send([at(NOW)]);
    await expect.poll(() => stored.data?.total.counted).toBe(batch);
  }
  await expect.poll(() => logged.data.total.counted).toBe(6);
  expect(asked.mock.calls.length).toBeLessThanOrEqual(2 + (performance.now() - startedAt) / 5000);

  const { signal } = asked.mock.lastCall[1];
  expect(signal.aborted).toBe(false);
  logged.stop();
  await expect.poll(() => signal.aborted).toBe(true);
});
